import pytest

from damage import saved
from metaopt import InputError, Result


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param('{"a":' * 100_000, "nested too deeply", id="open"),
        pytest.param(
            '{"format_version": 1, "metrics": ' + "[" * 500 + "]" * 500 + "}", "nested too deeply", id="valid"
        ),
        pytest.param('{"seed": ' + "9" * 5000 + "}", "thousands of digits", id="long"),
    ],
)
def test_what_is_no_result_gets_one_message(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"not a saved result: .*{cause}"):
        Result.load(saved(tmp_path, content))

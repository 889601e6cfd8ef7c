import pytest
from hypothesis import given

from damage import damaged, saved
from metaopt import InputError, read_toml

STUDY = 'runs = 30\n\n[budget]\nname = "é\xa0b"\nq0 = [0.2, 0.8]\n'


@pytest.mark.parametrize(
    "content",
    [STUDY, STUDY.encode("utf-16"), "\ufeff" + STUDY.replace("\n", "\r"), STUDY.replace(" = ", "\xa0= ")],
)
def test_as_editors_save_it(tmp_path, content):
    assert read_toml(saved(tmp_path, content)) == {"runs": 30, "budget": {"name": "é\xa0b", "q0": [0.2, 0.8]}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a = 1\nb = mmas\n", "line 2: not valid TOML: .* in 'b = mmas'"),
        ("a = 1\na = 2\n", "line 2"),
        ("a = 1\nb = [1,\n", "line 2"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_a_syntax_error_names_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_toml(saved(tmp_path, content))


@pytest.mark.filterwarnings("ignore::metaopt.MetaoptWarning")
@given(content=damaged([STUDY]))
def test_damage_gives_a_message_or_a_dict(tmp_path, content):
    try:
        result = read_toml(saved(tmp_path, content))
    except InputError:
        return
    assert isinstance(result, dict)


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a=b"', " 'a' "])
def test_a_key_of_thousands_of_parts_is_refused_before_it_is_parsed(tmp_path, line, part):
    with pytest.raises(InputError, match="line 2: a key has more than 100 parts"):
        read_toml(saved(tmp_path, "# a remark\n" + line.format(".".join([part] * 50_000))))


def test_points_in_values_and_comments_are_no_key(tmp_path):
    points = "a." * 500
    document = read_toml(saved(tmp_path, f'# {points}\na = "{points}"\nb = """\n{points}"""\nc = {[0.5] * 500}'))
    assert document == {"a": points, "b": points, "c": [0.5] * 500}


def test_keys_and_tables_cannot_add_up_to_a_great_depth(tmp_path):
    with pytest.raises(InputError, match="nested too deeply"):
        read_toml(saved(tmp_path, "a = " + ("{" + "a." * 50 + "a = ") * 50 + "1" + "}" * 50))

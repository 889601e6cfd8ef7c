import numpy as np
import pytest
from hypothesis import given

from damage import damaged, saved
from metaopt import InputError
from metaopt_qap import QuadraticAssignment
from metaopt_qap._files import format_sln, read_matrices, read_sln

INSTANCES = [
    "2\n\n1 2\n3 4\n\n5 6\n7 8\n",
    "2 1 2 3 4 5 6 7 8",
    "2 70\n1 2 3\n4 5 6 7 8",
    "2;\n1;2\n3;4\n5;6\n7;8",
]
SOLUTIONS = [("3 12\n2 3 1", 12), ("3 12.5\n1,2,\n0", 12.5), ("2 3 1", None), ("[1, 2, 0]", None)]


@pytest.mark.parametrize("content", INSTANCES)
def test_matrices(tmp_path, content):
    assert np.array(read_matrices(saved(tmp_path, content))).tolist() == [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2\n1 2 3 4 5 6 7", "need 8 numbers, but 7 follow"),
        ("2\n1 2 3 4 5 6 7 8 9", "need 8 numbers, but 9 follow"),
        ("1000000000\n1 2", "line 1: a size of 1,000,000,000 exceeds"),
        ("0", "begin with its size"),
        ("1.5 1 2", "begin with its size"),
    ],
)
def test_wrong_matrices(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_matrices(saved(tmp_path, content))


@pytest.mark.parametrize(("content", "cost"), [*SOLUTIONS, (format_sln([2, 3, 1], 1185996137.0), 1185996137)])
def test_solutions(tmp_path, content, cost):
    assert read_sln(saved(tmp_path, content), 3) == ([2, 3, 1], cost)


def test_a_whole_cost_is_written_without_a_point():
    assert format_sln(np.array([2, 1]), np.float64(578)) == "2 578\n2 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n2", "line 2: location 2 is used twice"),
        ("1 2 4", "4 is not a location from 1 to 3"),
        ("1 2 2.5", "2.5 is not a location"),
        ("4 10\n1 2 3 4", "of size 4; the instance has size 3"),
        ("1 2", "found 2 numbers"),
    ],
)
def test_wrong_solutions(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_sln(saved(tmp_path, content), 3)


def test_public_solutions_have_their_stated_cost(data):
    wrong = []
    for path in sorted((data / "qaplib").glob("*.dat")):
        first, second = read_matrices(path)
        permutation, cost = read_sln(path.with_suffix(".sln"), len(first))
        orders = np.array(permutation) - 1, np.argsort(permutation)
        if cost not in [(first * second[np.ix_(order, order)]).sum() for order in orders]:
            wrong.append(path.stem)
    assert wrong == ["kra32"]


@pytest.mark.filterwarnings("ignore::metaopt.MetaoptWarning")
@given(content=damaged(INSTANCES))
def test_damage_gives_a_message_or_square_matrices(tmp_path, content):
    try:
        first, second = read_matrices(saved(tmp_path, content))
    except InputError:
        return
    assert first.shape == second.shape == first.T.shape


@pytest.mark.filterwarnings("ignore::metaopt.MetaoptWarning")
@given(content=damaged([content for content, _ in SOLUTIONS]))
def test_damage_gives_a_message_or_a_permutation(tmp_path, content):
    try:
        permutation, _ = read_sln(saved(tmp_path, content), 3)
    except InputError:
        return
    assert sorted(permutation) == [1, 2, 3]


def test_a_dataframe_goes_by_its_labels():
    pd = pytest.importorskip("pandas")
    flows = pd.DataFrame([[1, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    assert QuadraticAssignment(flows, [[0, 1], [1, 0]]).flows.tolist() == [[0, 1], [2, 0]]

"""Solutions as users write them, and the arguments that make a space."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaopt
from metaopt import Choice, Combined, Groups, IntegerVector, Permutation, RealVector, Subset

LABELS = st.lists(st.text("abé ", max_size=2) | st.integers(-3, 9), min_size=1, max_size=5, unique=True)


@st.composite
def orders(draw):
    labels = draw(LABELS)
    repeats = [draw(st.integers(1, 3)) for _ in labels]
    members = [label for label, count in zip(labels, repeats, strict=True) for _ in range(count)]
    return Permutation(labels, repeats=repeats), list(draw(st.permutations(members)))


@st.composite
def subsets(draw):
    labels = draw(LABELS)
    chosen = [label for label in labels if draw(st.booleans())]
    return Subset(labels, count=draw(st.sampled_from([None, len(chosen), (0, 9)]))), chosen


@st.composite
def groups(draw):
    labels, count, ordered, optional = draw(LABELS), draw(st.integers(1, 3)), draw(st.booleans()), draw(st.booleans())
    solution = [[] for _ in range(count + optional)]
    for label in draw(st.permutations(labels)) if ordered else labels:
        draw(st.sampled_from(solution)).append(label)
    return Groups(labels, count, ordered=ordered, optional=optional), solution[:count]


@st.composite
def vectors(draw):
    kind, numbers = draw(
        st.sampled_from([(IntegerVector, st.integers(-(2**61), 2**61)), (RealVector, st.floats(-1e300, 1e300))])
    )
    rows = draw(st.lists(st.tuples(numbers, numbers, numbers).map(sorted), min_size=1, max_size=3))
    low, values, high = map(list, zip(*rows, strict=True))
    return kind(len(rows), low, high), values


SINGLE = orders() | subsets() | groups() | vectors() | LABELS.map(lambda labels: (Choice(labels), labels[-1]))
COMBINED = st.tuples(SINGLE, SINGLE).map(
    lambda pair: (Combined(one=pair[0][0], other=pair[1][0]), {"one": pair[0][1], "other": pair[1][1]})
)


@settings(max_examples=150)
@given(SINGLE | COMBINED)
def test_a_solution_comes_back_as_it_was_written_and_saved(case):
    space, solution = case
    values = space.encode(solution)
    assert values.dtype == np.int64
    assert space.decode(values) == solution
    assert space.encode(json.loads(json.dumps(space.decode(values)))).tolist() == values.tolist()


def test_the_function_gets_indices_and_rising_members():
    space = Combined(
        bins=Groups(list("abc"), 2), some=Subset(3, first=1), kind=Choice([(1, 2), (3, 4)]), x=RealVector(1, 0, 1)
    )
    bins, some, kind, x = space._function_arguments(
        space.encode({"x": [0.5], "kind": [3, 4], "some": [3, 1], "bins": [["c", "a"], ["b"]]})
    )
    assert ([group.tolist() for group in bins], some.tolist(), kind, x.tolist()) == ([[0, 2], [1]], [0, 2], 1, [0.5])


@pytest.mark.parametrize(
    ("space", "solution", "message"),
    [
        (Groups(3, 2, first=1), [[1], [3]], "leaves 2 out"),
        (Groups(list("ab"), 2), [["a"], ["a", "b"]], "'a' more than once"),
        (Groups(2, 1), [[0], [1]], "2 groups, and there are 1"),
        (Groups(2, 2), [0, 1], "where a list is needed"),
        (Permutation(2, repeats=2), [0, 0, 0, 1], "0 3 times, not 2"),
        (Permutation(["cut", "weld"]), ["cut", "wled"], "did you mean 'weld'"),
        (Subset(4, count=(2, 3)), [1], "2 to 3 are needed"),
        (IntegerVector(2, 0, [1, 5]), [2, 2], "2, outside 0 to 1"),
        (IntegerVector(1, 0, 5), [1.5], "not a whole number"),
        (RealVector(1, 0, 1), [float("nan")], "nan, outside"),
        (Choice(["oak"]), "elm", "unknown label 'elm'"),
        (Combined(a=Choice(2), b=Choice(2)), {"a": 0}, "lacks 'b'"),
        (Combined(a=Choice(2), b=Choice(2)), {"a": 0, "b": 2}, "b: the solution holds 2"),
    ],
)
def test_a_wrong_solution_is_refused(space, solution, message):
    with pytest.raises(metaopt.InputError, match=message):
        space.encode(solution)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: IntegerVector(2, 0, np.inf), "finite number"),
        (lambda: IntegerVector(2, [0, 5], [1, 4]), "at position 1"),
        (lambda: IntegerVector(3, [0, 5], 9), "2 bounds"),
        (lambda: IntegerVector(1, 0.2, 0.8), "use RealVector"),
        (lambda: IntegerVector(1, 0, 2**70), "lie within"),
        (lambda: IntegerVector((8, 14), 0, 3), "give 112"),
        (lambda: RealVector(1, 0, np.nan), "finite number"),
        (lambda: Permutation(np.array([0, 0, 1, 1])), "give `repeats`"),
        (lambda: Permutation(2, repeats=[1]), "1 counts"),
        (lambda: Permutation(2, repeats=0), "at least 1"),
        (lambda: Permutation({"a", "b"}), "fixed order"),
        (lambda: Subset(3, count=4), "cannot be met"),
        (lambda: Subset(3, count=(2, 1)), "the least and the most"),
        (lambda: Groups(3, 0), "at least 1"),
        (lambda: Groups(2.5, 2), "whole number"),
        (lambda: Choice([]), "at least 1"),
        (lambda: Combined(), "spaces by name"),
        (lambda: Combined(order=5), "order is 5"),
        (lambda: metaopt.define("x", Subset(3), metaopt.by_group(max)), "needs Groups"),
        (lambda: metaopt.define("x", Permutation(3), metaopt.by_term(max, [[0, 3]])), "term 0 the position 3"),
    ],
)
def test_a_wrong_argument_is_refused(make, message):
    with pytest.raises(metaopt.InputError, match=message):
        make()


def test_usual_arguments_work():
    assert IntegerVector(3, [0, 10, 1], [1, 100, 5]).encode([1, 100, 1]).tolist() == [1, 100, 1]
    assert Permutation(["a", "b", "c"]).encode(["c", "a", "b"]).tolist() == [2, 0, 1]
    assert Subset(range(5)).encode([4]).tolist() == [4]


def test_a_subsets_second_argument_keeps_its_meaning_and_points_to_count():
    with pytest.warns(metaopt.MetaoptWarning, match="count=3"):
        assert Subset(10, 3).encode([3, 12]).tolist() == [0, 9]

import math
import sys
from fractions import Fraction
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import geoplace


def least(costs):
    short = costs if len(costs) <= costs.shape[1] else costs.T
    choices = permutations(range(short.shape[1]), len(short))
    return min(sum(short[pair] for pair in enumerate(choice)) for choice in choices)


@pytest.mark.parametrize("scale", [1, 0.37, 1e-200, 1e200])
def test_against_every_permutation(scale):
    random, statuses = np.random.default_rng(0), set()
    for _ in range(100):
        costs = random.integers(-50, 50, random.integers(1, 6, 2)) * float(scale)
        costs[random.random(costs.shape) < 0.4] = math.inf
        result = geoplace.assign(costs)
        statuses.add(result.status)
        if result.status == "impossible":
            rows, columns = result.witness_rows, result.witness_columns
            if len(rows) < len(columns):
                costs, rows, columns = costs.T, columns, rows
            assert least(costs) == math.inf
            assert np.isinf(np.delete(costs[rows], columns, axis=1)).all()
            continue
        best = pytest.approx(least(costs), abs=1e-12 * scale)
        assert result.total == best
        assert sum(costs[pair] for pair in result.column_of.items()) == best
        assert sum(result.row_duals + result.column_duals) == best
        assert (np.add.outer(result.row_duals, result.column_duals) <= costs + 1e-12 * scale).all()
    assert statuses == {"optimal", "impossible"}


@pytest.mark.parametrize("big", [2**63 - 3, -(2**63)])
def test_whole_numbers_are_exact(big):
    assert geoplace.assign(np.array([[big + 1, big], [big, big + 1]])).total == 2 * big
    assert geoplace.assign([[big + 1, math.inf], [big, big]]).total == 2 * big + 1


@pytest.mark.parametrize("never", [1e18, 1e30, sys.float_info.max, sys.maxsize, 2**64 - 1, 10**30])
def test_a_number_that_stands_for_never_wipes_out_nothing(never):
    costs = [[never, 7, 2], [3, never, 9], [8, 1, never]]
    for given in (costs, np.array(costs)):
        result = geoplace.assign(given)
        assert (result.status, result.total) == ("optimal", 6)
        assert result.column_of == {0: 2, 1: 0, 2: 1}
        assert sum(result.row_duals + result.column_duals) == 6


def test_numbers_of_every_size_together_have_their_exact_optimum():
    random = np.random.default_rng(1)
    sizes = [5e-324, 1e-300, 1e-17, 0.1, 1, 3, 2**70 + 1, 1e30, 10**30, 1e300, 1e307]
    for _ in range(400):
        shape = random.integers(1, 6, 2)
        few = [sizes[at] for at in random.integers(0, len(sizes), 3)]
        costs = np.empty(shape, object)
        for cell in np.ndindex(*shape):
            costs[cell] = few[random.integers(3)] * int(random.integers(-2, 4))
        exact = np.vectorize(Fraction, [object])(costs)
        result = geoplace.assign(costs)
        assert sum(exact[pair] for pair in result.column_of.items()) == least(exact)
        assert float(result.total) == float(least(exact))


def test_a_total_past_the_largest_float_is_infinite():
    most = sys.float_info.max
    result = geoplace.assign([[most, most], [most, math.nextafter(most, 0)]])
    assert (result.column_of, result.total) == ({0: 0, 1: 1}, math.inf)


def test_labels_are_kept():
    costs = {"ann": {10: 4, 20: 1}, "bo": {20: 2}}
    frame = pd.DataFrame(costs).T.fillna(math.inf)
    for given in (costs, frame, frame.reset_index()):
        assert geoplace.assign(given).column_of == {"ann": 10, "bo": 20}


def test_an_empty_table_and_an_empty_budget():
    assert geoplace.assign(np.zeros((0, 3))).column_of == {}
    assert geoplace.assign(np.ones((50, 50)), max_steps=0).status == "undecided"


@pytest.mark.parametrize("bad", [math.nan, -math.inf, 10**400])
def test_a_bad_cost_is_named(bad):
    with pytest.raises(geoplace.InputError, match=r"costs\[0, 1\]"):
        geoplace.assign([[1, bad]])

import math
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


def test_labels_are_kept():
    costs = {"ann": {10: 4, 20: 1}, "bo": {20: 2}}
    frame = pd.DataFrame(costs).T.fillna(math.inf)
    for given in (costs, frame, frame.reset_index()):
        assert geoplace.assign(given).column_of == {"ann": 10, "bo": 20}


def test_an_empty_table_and_an_empty_budget():
    assert geoplace.assign(np.zeros((0, 3))).column_of == {}
    assert geoplace.assign(np.ones((50, 50)), max_steps=0).status == "undecided"


@pytest.mark.parametrize("bad", [math.nan, -math.inf, 2**63 - 1])
def test_a_bad_cost_is_named(bad):
    with pytest.raises(geoplace.InputError, match=r"costs\[0, 1\]"):
        geoplace.assign([[1, bad]])

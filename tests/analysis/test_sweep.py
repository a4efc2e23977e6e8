from concurrent.futures import ProcessPoolExecutor
from itertools import product

import pytest

from symsoqn import Cost, InputError, LimitError, sweep
from tests import oracle

STUDY = {"arrival_rates": (1, 2), "supplier_rate": 4, "cost": Cost(holding=1, lost_sale=6)}


def costs(result):
    return {point.base_stock: point.measures.cost for point in result.points}


@pytest.mark.parametrize("least", [None, "0.9"])
def test_the_cheapest_point_is_the_oracles(least):
    table = {}
    for levels in product(range(1, 6), repeat=2):
        theta = oracle.theta(levels, (1, 2), 4)
        empty = [sum(p for k, p in theta.items() if k[j] == 0) for j in (0, 1)]
        if least is None or 10 * max(empty) <= 1:
            table[levels] = sum(sum(k) * p for k, p in theta.items()) + 6 * (empty[0] + 2 * empty[1])
    result = sweep([range(1, 6)] * 2, min_fill_rate=least, **STUDY)
    assert result.cheapest.base_stock == min(table, key=table.get)
    assert result.cheapest.measures.cost == min(table.values())
    assert not result.on_edge


def test_an_edge_counts_only_where_the_grid_could_grow():
    assert sweep([range(1, 3)] * 2, **STUDY).on_edge
    assert sweep([range(4, 7)] * 2, **STUDY).on_edge
    assert not sweep([range(1, 3), 2], **STUDY | {"cost": Cost(holding=1)}).on_edge
    assert sweep([range(1, 3)] * 2, min_fill_rate=1, **STUDY).cheapest is None


def test_a_point_that_fails_does_not_lose_the_others():
    def rule(state, levels):
        return (int(state[0] < levels[0]), int(state[0] == levels[0])) if levels != (2, 1) else 1 / 0

    with ProcessPoolExecutor(2) as pool:
        result = sweep([(1, 2, 10**6), (1, 2)], routing=rule, executor=pool, **STUDY)
    assert [point.base_stock for point in result.points if point.measures] == [(1, 1), (1, 2), (2, 2)]
    assert "ZeroDivisionError" in result.points[2].error


def test_a_dask_cluster_serves_as_the_executor():
    distributed = pytest.importorskip("distributed", reason="Dask is a development dependency")
    options = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        remote = sweep([range(1, 4)] * 2, executor=client.get_executor(), **STUDY)
    assert costs(remote) == costs(sweep([range(1, 4)] * 2, **STUDY))


def test_a_bad_study_is_refused_before_it_starts():
    with pytest.raises(InputError, match="nu has no value"):
        sweep([range(1, 3)] * 2, arrival_rates=1)
    with pytest.raises(InputError, match="between 0 and 1"):
        sweep([range(1, 3)] * 2, min_fill_rate=95, **STUDY)
    with pytest.raises(LimitError):
        sweep([range(1, 10**9)] * 2, **STUDY)

import json
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import pytest

from symsoqn import Chain, Cost, InputError, LimitError, solve, sweep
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

    with ProcessPoolExecutor(2) as pool, pytest.warns(UserWarning, match="3 of the 6 points failed"):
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


RS = {"model": "rs", "minimise": "cost", "lambda_": 1, "nu": 2}


def test_conditions_and_ranges_that_name_other_constants():
    whole = sweep({"r": range(4), "M": range(1, 7)}, **RS)
    kept = {
        point.base_stock: point.measures.rewards.cost
        for point in whole.points
        if point.base_stock[0] < point.base_stock[1]
    }
    for grid, assume in (
        ({"r": range(4), "M": range(1, 7)}, "r<M"),
        ({"r": "0..3", "M": "r+1..6"}, ()),
        ({"r": "0..min(M-1,3)", "M": "1..3*nu"}, ["M <= 6", "lambda > 0"]),
    ):
        study = sweep(grid, assume=assume, **RS)
        assert {point.base_stock: point.measures.rewards.cost for point in study.points} == kept
        assert study.cheapest.base_stock == min(kept, key=kept.get)
    study = sweep([range(1, 4), "1..b1"], assume="b1 + b2 > 2", **STUDY)
    assert list(costs(study)) == [(2, 1), (2, 2), (3, 1), (3, 2), (3, 3)]


def test_a_bound_that_a_condition_sets_is_no_edge():
    assert not sweep([range(1, 3)] * 2, assume="b1 <= 2 & b2 <= 2", **STUDY).on_edge
    assert sweep([range(1, 3)] * 2, assume="b1 <= 2", **STUDY).on_edge


@pytest.mark.parametrize(
    ("grid", "assume", "message"),
    [
        ({"r": "0..M", "M": "r..3"}, (), "depends on itself"),
        ({"r": [1], "M": "r/2..3"}, (), "whole numbers"),
        ({"r": [1], "M": [1]}, "r < M", "No point of the grid meets r < M"),
        ({"r": [1], "M": [2]}, "r < S", "S is unknown"),
        ({"r": [1], "M": [2]}, "M - r", "is a number"),
        ({"r": [1], "M": "r..10^15"}, (), "limit"),
    ],
)
def test_bad_conditions_and_ranges(grid, assume, message):
    with pytest.raises(InputError, match=message):
        sweep(grid, assume=assume, **RS)


def test_a_grid_with_gaps_in_every_format(cli, tmp_path):
    study = "sweep --model rs --set lambda=1 --set nu=2 --over r=0..2 --over M=r+1..4 --minimise cost".split()
    assert [len(row.split()) for row in cli(*study, "--grid", "cost").out.splitlines()[3:6]] == [5, 4, 3]
    assert "$2$ &  &  & $9." in cli(*study, "--format", "latex", "--plot", "a.svg").out.replace("$$", "")
    assert json.loads(cli(*study, "--assume", "M>2", "--format", "json").out)["assumptions"] == ["M>2"]


@pytest.mark.parametrize("format", ["text", "latex", "csv", "json"])
def test_no_point_is_plainly_the_best_while_others_failed(cli, format):
    study = "sweep --model rq --set lambda=1 --set nu=2 --set r=0 --over Q=-1,1,2 --minimise cost --format"
    run = cli(*study.split(), format)
    assert "Lowest cost among those solved" in run.out + run.err
    assert "1 of the 3 points failed, and it may be better." in run.out + run.err
    assert '"failed": 1' in run.out if format == "json" else "best solved" in run.out


def test_a_measure_never_takes_the_name_of_an_axis(tmp_path):
    (tmp_path / "m.sm").write_text(
        """ctmc const int r; label "r" = theta=0; rewards "r" true : 10 - r; endrewards
        module m theta : [0..1]; [] true -> r : (theta'=1-theta); endmodule"""
    )
    study = sweep({"r": [1, 2]}, model=tmp_path / "m.sm", minimise="r")
    assert study.to_pandas().to_dict("index")[2] == {"reward r": 8, "P(r)": 0.5, "theta": 0.5}
    assert '<tr style="font-weight: bold"><td>2</td><td>8</td>' in study._repr_html_()
    frame = solve(Chain.from_file(tmp_path / "m.sm", r=1)).to_pandas()
    assert frame.theta.to_dict() == {0: 0.5, 1: 0.5}

"""A large file is explored with NumPy, many states at a time. That must give what one at a time gives."""

import pytest

from symsoqn import Chain, InputError, LimitError, measures
from symsoqn.budget import Limit
from symsoqn.frozen import view
from symsoqn.model.rules.semantics.batches import Batches

TOGETHER = """ctmc const double a;
global g : [-1..1] init 0;
module first
  x : [-2..2] init 0;
  [go] x<2 -> a : (x'=x+1) + 1/(3+x) : true;
  [go] x>0 & y>0 -> y : (x'=-x);
  [] x>-2 -> x+2 : (x'=x-1);
  [] g<1 -> 2 : (g'=g+1);
  [] g=1 -> (b ? 0 : 3) : (g'=-1);
endmodule
module second
  y : [0..2]; b : bool;
  [go] y<2 -> 2 : (y'=y+1) + 0.5 : (b'=!b);
  [back] y>0 -> 1 : (y'=y-1);
endmodule
module third = second [y=z, b=c, back=home] endmodule
label "up" = x>0 & b;
rewards "r" x<0 : x*y; c : 1/3; [go] y=1 : g; [] true : 1; endrewards"""
FORK = """ctmc module m x : [0..6] init 3; y : [0..1];
  [] x>0 & x<6 -> 1 : (x'=x+1) + 2 : (x'=x-1); [] x!=0 -> 1 : (y'=1-y); endmodule"""


@pytest.fixture
def in_both_ways(tmp_path, monkeypatch):
    def results(text, function):
        (path := tmp_path / "model.sm").write_text(text)
        singly, batches, call = function(path), [], Batches.__call__
        monkeypatch.setattr(Batches, "__call__", lambda *given: batches.append(call(*given)) or batches[-1])
        for name in "rules.search.MIN_STATES", "rules.search.MIN_BATCH", "move_table.MANY_STATES":
            monkeypatch.setattr(f"symsoqn.model.{name}", 0)
        together = function(path)
        assert any(batches)
        return singly, together

    return results


@pytest.mark.parametrize("text", [TOGETHER, FORK], ids=["modules that meet", "two closed classes"])
def test_the_same_chain(in_both_ways, text):
    def everything(path):
        model = view(Chain.from_file(path))
        return model.states, model.outgoing, model.actions, model.columns, sorted(model.all_classes)

    singly, together = in_both_ways(text, everything)
    assert singly == together


@pytest.mark.parametrize(
    "update", ["1 : (x'=x+1)", "3-x : (x'=min(x+1, 4)) + 1 : (x'=4)", "1/(4-x) : (x'=x+1)"]
)
def test_the_same_fault(in_both_ways, update):
    def message(path):
        with pytest.raises(InputError, match="state x = 4") as error:
            Chain.from_file(path)
        return str(error.value)

    singly, together = in_both_ways(f"ctmc module m x : [0..4]; [] true -> {update}; endmodule", message)
    assert singly == together


def test_exact_answers_stop_the_search_sooner_than_decimals(cli, monkeypatch):
    monkeypatch.setattr("symsoqn.budget.EXACT_STATES", Limit(5))
    command = "measures --model rq --set r=2 --set Q=5 --set lambda=1 --set nu=2".split()
    assert "decimals (--form decimal) take 1,000,000 states" in cli(*command).err
    assert cli(*command, "--form", "decimal").status == 0
    monkeypatch.setattr("symsoqn.budget.EXPLORED_STATES", Limit(7, can_be_lifted=False))
    with pytest.raises(LimitError, match="limit of 7 states"):
        measures(Chain.from_file("rq", r=2, Q=5, lambda_=1, nu=2), digits=6, limit=False)

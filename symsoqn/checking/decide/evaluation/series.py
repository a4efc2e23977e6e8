"""The value of a sum or a product over an index."""

from dataclasses import replace
from math import prod
from typing import Any

from flint import fmpq

from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter, sum_of
from symsoqn.checking.decide.evaluation.errors import Missing
from symsoqn.checking.decide.evaluation.logic import bindings_for
from symsoqn.checking.decide.evaluation.queue_sums import infinite_sum, is_infinite
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices


def series_value(evaluator: ClaimInterpreter, node: tree.Series, indices: Indices) -> Any:
    """The value of Σ or Π, with its index run through its range."""
    if evaluator.values.queues and is_infinite(node, evaluator):
        return infinite_sum(evaluator, node, indices)
    summand = node.summand
    if (
        isinstance(summand, tree.Product)
        and isinstance(summand.factors[0][1], tree.Dots)
        and isinstance(end := summand.factors[-1][1], tree.Series)
    ):
        # Σ_{k2} ⋯ Σ_{kJ}
        heads = [replace(each, summand=tree.Dots(0)) for each in (node, end)]
        inner = end.summand
        for head in reversed(evaluator.listed([heads[0], summand.factors[0][1], heads[1]], indices)):
            inner = tree.with_children(head, [*tree.children(head)[:-1], inner])
        return evaluator.of(inner, indices)
    terms, cases, outer = (
        [],
        list(bindings_for(evaluator, node.below, node.last, indices)),
        evaluator.work.repeats,
    )
    evaluator.work.repeats *= len(cases)
    try:
        evaluator.spend(0, node.below)
        for each in cases:
            try:
                terms.append(evaluator.of(summand, each))
            except Missing:  # a sum without bounds runs over the terms that exist
                if node.last or isinstance(tree.bare(node.below), tree.Relation):
                    raise
    finally:
        evaluator.work.repeats = outer
    if any(isinstance(term, tuple) for term in terms):
        raise TypeError
    return prod(terms, start=fmpq(1)) if node.is_product else sum_of(terms)

"""Results as JSON. Long ones are streamed."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from symsoqn.analysis.measure_values import MeasureValues, mapped
from symsoqn.analysis.sweeps.result import Point, Sweep, failed_count
from symsoqn.checking.results import Check
from symsoqn.frozen import view
from symsoqn.model.balance import balance_equation
from symsoqn.model.interface import Model, State, locations_of, queues_of, transitions_of
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.notation.indexed import Rule
from symsoqn.notation.names import THETA_TILDE, python_name
from symsoqn.notation.writing.indexed_text import IndexedPlain
from symsoqn.notation.writing.text import Plain
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.recursion.theorem import Equations
from symsoqn.rendering import formulas
from symsoqn.rendering.exports.weights import weight_texts
from symsoqn.rendering.formulas import exact_text
from symsoqn.rendering.measure_rows import first_solved
from symsoqn.rendering.settings import class_fields, json_fields, stability_fields
from symsoqn.rendering.terminal.page import Lines
from symsoqn.theorems.proof import Verification

FORMAT = 1


def json_lines(document: Mapping[str, Any]) -> Lines:
    """A JSON object as lines. A value that is an iterator is written as it goes, one item to a line."""
    yield "{"
    entries = list(({"format": FORMAT} | dict(document)).items())
    for position, (key, value) in enumerate(entries, 1):
        comma = "," * (position < len(entries))
        if not isinstance(value, Iterator):
            yield f' "{key}": {json.dumps(value)}{comma}'
            continue
        line = f' "{key}": ['
        for index, item in enumerate(value):
            yield line + "," * (index > 0)
            line = "  " + json.dumps(item)
        yield from (line, f" ]{comma}")
    yield "}"


def distribution_json(
    theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
) -> Lines:
    """θ of the states, as expanded weights over one denominator."""
    denominator, weights = weight_texts(theta, states, unnormalised, Plain())

    def entry(state: State, weight: str) -> dict[str, object]:
        decimal = {"decimal": formulas.decimal(theta.of(state, unnormalised), digits)} if digits else {}
        return {"state": state, "weight": weight, **decimal}

    fields = json_fields(theta.model) | ({"unnormalised": True} if unnormalised else {})
    return json_lines(fields | {"denominator": denominator, "weights": (entry(*each) for each in weights)})


def derivation_json(derivation: Derivation) -> Lines:
    """The steps of a derivation."""
    model, plain = view(derivation.model), Plain()

    def entries() -> Iterator[dict[str, object]]:
        for step, equation in zip(derivation.steps, formulas.step_equations(derivation), strict=True):
            entry: dict[str, object] = {"label": step.label, "kind": step.kind}
            if step.kind in ("use", "close"):
                used = balance_equation(model, step.balance_of, THETA_TILDE, folded=True)
                entry |= {"balance_of": step.balance_of, "equation": plain.equation(used)}
            entry |= {} if step.state is None else {"state": step.state}
            entry |= {} if step.kappa is None else {"kappa": step.kappa.name}
            yield entry | {"expression": plain.formula(equation.right)}

    form = {"form": "compact" if derivation.compact else "expanded", "from_paper": derivation.from_paper}
    return json_lines(json_fields(model) | form | {"checked": SPOT_CHECK_NOTE, "steps": entries()})


def generator_json(model: Model) -> Lines:
    """The states, the transitions and the balance equations."""
    plain = Plain()
    rates = formulas.written_rates(model, plain)
    transitions = (
        {"from": source, "to": target, "rate": rates[rate]}
        for (source, target), rate in transitions_of(model).items()
    )
    equations = (
        {"state": state, "equation": plain.equation(balance_equation(model, state))} for state in model.states
    )
    return json_lines(
        json_fields(model)
        | {"states": model.states, "transitions": transitions, "balance_equations": equations}
    )


def verification_json(verification: Verification) -> Lines:
    """The proofs, each with whether it holds."""
    proofs = (
        vars(proof) | {"residual": None if proof.holds else str(proof.residual)}
        for proof in verification.proofs
    )
    return json_lines({"holds": verification.holds, "proofs": proofs})


def queues_json(model: Model) -> Lines:
    """The law of each customer queue."""
    queues = (
        {
            "location": queue.location,
            "ergodicity": str(queue.ergodicity),
            "constant": str(queue.constant),
            "xi": str(queue.xi()),
            "mean_length": str(queue.mean_length),
        }
        for queue in queues_of(model)
    )
    return json_lines(json_fields(model) | {"queues": queues})


def check_json(result: Check) -> Lines:
    """The verdicts on a user's claims."""
    return json_lines(
        (json_fields(view(result.network)) if result.network else {})
        | {
            "holds": result.holds,
            "first_wrong_line": result.first_wrong.line if result.first_wrong else None,
            "not_checked": len(result.unchecked),
            "claims": map(asdict, result.claims),
            "notes": map(asdict, result.notes),
            "skipped": map(asdict, result.skipped),
        }
    )


def _measure_fields(result: MeasureValues, digits: int | None) -> dict[str, Any]:
    def written(write: Callable[[Any], str]) -> dict[str, Any]:
        document: dict[str, Any] = (
            {"locations": [{} for _ in locations_of(result.model)]}
            if locations_of(result.model)
            else {"rewards": {}, "labels": {}}
        )
        for (part, location, name), value in result.values.items():
            place: Any = document if part == "total" else document.setdefault(part, {})
            (place[location - 1] if location else place)[name] = mapped(write, value)
        for name in result.unsure:
            document.setdefault("time_to", {})[name] = None
        return document

    decimals = {"decimals": written(lambda value: formulas.decimal(value, digits))} if digits else {}
    return {"decimals": written(str)} if result.digits else written(exact_text) | decimals


def measures_json(result: MeasureValues, digits: int | None) -> Lines:
    """The measures, exact or as decimals."""
    document = json_fields(result.model)
    if conditions := formulas.stability_conditions(result.model, Plain()):
        document["stable_if"] = conditions
    document |= stability_fields(result.model)
    if result.by:
        document["derivative_by"] = [*map(python_name, result.by)]
    if result.questions.events:
        document["start"] = result.questions.start
    document |= _measure_fields(result, digits)
    return json_lines(
        document if "locations" not in document else document | {"locations": iter(document["locations"])}
    )


def _point_fields(point: Point) -> dict[str, Any]:
    if point.constants is None:
        return {"base_stock": point.base_stock}
    return {
        "constants": {
            name: value if isinstance(value, int) else str(value) for name, value in point.constants.items()
        }
    }


def sweep_json(result: Sweep, digits: int | None) -> Lines:
    """A sweep, with the measures of each point."""
    points = (
        _point_fields(point)
        | (
            class_fields(view(point.measures).model) | _measure_fields(view(point.measures), digits)
            if point.measures
            else {"error": point.error} | ({} if point.is_stable else {"stable": False})
        )
        for point in result.points
    )
    solved = first_solved(result)
    fields = json_fields(solved.model) if solved else {}
    return json_lines(
        {
            key: value
            for key, value in fields.items()
            if key
            not in (
                "base_stock",
                "symbols",
                "closed_classes",
                "initial_state",
                *(("constants", "rates") if result.names else ()),
            )
        }
        | {
            **(
                {"objective": result.objective}
                if result.names
                else {"min_fill_rate": None if result.min_fill_rate is None else str(result.min_fill_rate)}
            ),
            "cheapest": result.cheapest and next(iter(_point_fields(result.cheapest).values())),
            **({"failed": failed} if (failed := failed_count(result)) else {}),
            **({"assumptions": result.assumptions} if result.assumptions else {}),
            "on_edge": result.on_edge,
            "points": points,
        }
    )


def decimals_json(theta: Decimals) -> Lines:
    """θ as proved decimals."""
    fields = (
        json_fields(theta.model)
        | {"form": "decimal"}
        | ({"unnormalised": True} if theta.unnormalised else {})
    )
    return json_lines(
        fields | {"weights": ({"state": state, "decimal": value} for state, value in theta.items())}
    )


def nested_json(model: Model, rules: Sequence[Rule]) -> Lines:
    """The equations of the nested form."""
    write = IndexedPlain(Plain())
    equations = ({"equation": f"{write(rule.left)} = {write(rule.right)}"} for rule in rules)
    return json_lines(
        json_fields(model) | {"form": "levels", "checked": SPOT_CHECK_NOTE, "equations": equations}
    )


def general_json(general: SymbolicSizeNetwork, parts: Mapping[str, Equations]) -> Lines:
    """The equations for all base stocks, in SymPy's syntax."""
    fields = json_fields(general.unit) | {
        "base_stock": [int(b) if b.is_Integer else str(b) for b in general.plain_stocks]
    }
    return theorem_json(fields, parts)


def theorem_json(fields: Mapping[str, Any], parts: Mapping[str, Equations]) -> Lines:
    """Some fields, and then the equations of each part of a theorem."""
    return json_lines(
        dict(fields)
        | {
            key: (
                {"left": str(each.lhs), "right": str(each.rhs), "where": str(where)}
                for each, where in equations
            )
            for key, equations in parts.items()
        }
    )

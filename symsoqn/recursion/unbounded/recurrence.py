"""Finds the one closed class of a chain with unbounded queues."""

from symsoqn.errors import InputError
from symsoqn.model.closed_classes import closed_classes, reachable
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import MoveRules, cut_graph, moves_in, part_from, reach_of
from symsoqn.model.unbounded.model import UnboundedModel

ATTEMPTS = 4  # each doubles the room in which a way back is sought


def closed_class(model: UnboundedModel) -> tuple[MoveRules, State]:
    """The moves of the closed class, and a state with short queues that every state leads to.

    The states of a window are searched. Any other is one of those with longer queues, and can follow the
    same way until a queue is about to become short. It is then nearer to the window by a period."""
    rules, space = model.rules, model.space
    reach = reach_of(rules)
    inner = space.window(reach)
    stuck = inner[-1]
    # With several queues the way must stay in the window, or one queue could grow as another falls.
    for room in [reach * 2**step for step in range(ATTEMPTS)] if len(space.letters) == 1 else [0]:
        ends = {place: start + space.period + reach + room for place, start in space.starts.items()}
        graph = cut_graph(inner, lambda state: [each.target for each in moves_in(rules, state)], ends)
        backwards: dict[State, list[State]] = {state: [] for state in graph}
        for source, targets in graph.items():
            for target in targets:
                backwards[target].append(source)
        classes = closed_classes(graph)
        base = next((state for each in classes for state in each if not space.long_places(state)), None)
        if base is None:
            continue
        returning = reachable(backwards, [base])
        stuck = next((state for state in inner if state not in returning), None)
        if stuck is None:
            is_whole = reachable(graph, [base]).issuperset(inner)
            return (rules if is_whole else _part(model, base)), base
    queues = " + ".join(model.queue_names)
    raise InputError(
        f"No way was found from the state {model.description.state(stuck)} back to short queues that every "
        f"state leads to. So the chain is not stable, as {queues} only grows from there, or it has "
        "several closed classes. Check the rules that should leave that state."
    )


def _part(model: UnboundedModel, base: State) -> MoveRules:
    part = part_from(model.rules, base)
    for place, start in part.space.starts.items():
        if all(cell[place] < start for cell in part.space.cells):
            name = model.names[place]
            raise InputError(
                f"In the long run {name} stays below {start}. Give it a range, and a guard to match."
            )
    return part

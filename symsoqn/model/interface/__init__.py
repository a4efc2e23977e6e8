"""`Model`, the questions that every chain answers, and the protocols for what only some models know."""

from symsoqn.model.interface.conventions import Conventions
from symsoqn.model.interface.description import Description, Nouns
from symsoqn.model.interface.model import Model, coordinate_number, distinct_rates, inflows_of, transitions_of
from symsoqn.model.interface.ordered_levels import LevelChain, OrderedLevels
from symsoqn.model.interface.protocols import (
    HasCommands,
    HasLocations,
    HasQueues,
    HasTies,
    commands_of,
    given_queues_of,
    locations_of,
    queues_of,
    validity_conditions,
)
from symsoqn.model.interface.short_cuts import KnownStep, Levels, Shape, ShortCuts, short_cuts_of
from symsoqn.model.interface.states import Coordinate, Move, Rates, State, state_text
from symsoqn.model.interface.symmetry import Symmetry
from symsoqn.model.interface.vocabulary import Defined, Vocabulary

__all__ = [
    "Conventions",
    "Coordinate",
    "Defined",
    "Description",
    "HasCommands",
    "HasLocations",
    "HasQueues",
    "HasTies",
    "KnownStep",
    "LevelChain",
    "Levels",
    "Model",
    "Move",
    "Nouns",
    "OrderedLevels",
    "Rates",
    "Shape",
    "ShortCuts",
    "State",
    "Symmetry",
    "Vocabulary",
    "commands_of",
    "coordinate_number",
    "distinct_rates",
    "given_queues_of",
    "inflows_of",
    "locations_of",
    "queues_of",
    "short_cuts_of",
    "state_text",
    "transitions_of",
    "validity_conditions",
]

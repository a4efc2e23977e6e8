"""The base of objects that are immutable, yet compute their parts on first use."""

from functools import cached_property
from typing import NoReturn


class Frozen:
    """Refuses assignment, and pickles without what `cached_property` has stored."""

    def _set(self, **fields: object) -> None:
        vars(self).update(fields)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} is immutable; make a new one to change {name}.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

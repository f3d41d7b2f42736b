"""The four ways in which a decoder fails, and the numbered lists by which the format grows."""

from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar

Meaning = TypeVar("Meaning")

CUT_OFF = "cut off"
OVER_A_LIMIT = "over a limit"
NEWER = "newer"
DAMAGED = "damaged"


class Failure(Exception):
    pass


def need(holds: object, fault: str, way: str = DAMAGED) -> None:
    if not holds:
        raise Failure(f"{way}: {fault}")


class Numbered(Generic[Meaning]):
    """A list in which any other number is newer. It remembers which numbers were looked up."""

    lists: ClassVar[list["Numbered[Any]"]] = []

    def __init__(self, name: str, meanings: Mapping[int, Meaning], field_bits: int = 8) -> None:
        self.name = name
        self.meanings = meanings
        self.field_bits = field_bits
        self.met: set[int] = set()
        self.lists.append(self)

    def __getitem__(self, number: int) -> Meaning:
        self.met.add(number)
        need(number in self.meanings, f"{self.name} {number}", NEWER)
        return self.meanings[number]

    def unmet(self) -> list[str]:
        """The list's numbers that were not met, and likewise those by which it would grow next."""
        following = {number + 1 for number in self.meanings} - {*self.meanings, 1 << self.field_bits}
        own = [f"{self.name} {number}" for number in self.meanings if number not in self.met]
        return own + [f"next {self.name} {number}" for number in sorted(following - self.met)]

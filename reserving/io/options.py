"""The ``options`` argument: text such as ``"periods=5; tail=1.05"``, or a two-column range."""

from __future__ import annotations

import dataclasses
import difflib
import inspect
import math
import re
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal, NewType, Self, TypeVar

from reserving.errors import ReservingError
from reserving.io.cells import Cell, ErrorValue, as_cell, describe, is_blank
from reserving.io.grid import Grid
from reserving.labels import as_label

# An option that is money or another large quantity, where 250,000 means what an American means by it.
Amount = NewType("Amount", float)

Kind = TypeVar("Kind")

_YES_NO = {"yes": True, "true": True, "y": True, "1": True, "no": False, "false": False, "n": False, "0": False}
_BETWEEN_SETTINGS = re.compile(r"[;\n]|,(?=\s*[A-Za-z][\w ]*=)")


def option(default: Any, help: str) -> Any:
    """Declare a field of an :class:`Options` class. Its annotation says what it accepts."""
    return dataclasses.field(default=default, metadata={"help": help})


@dataclass(frozen=True)
class OptionSpec:
    name: str
    default: object
    help: str
    kinds: tuple[object, ...]
    choices: tuple[str, ...]

    @property
    def accepts(self) -> str:
        words = {bool: "yes or no", int: "a whole number", float: "a number", Amount: "an amount", str: "text"}
        if str in self.kinds:
            return "text" if len(self.kinds) == 1 else "a label"
        return ", ".join([*(text for kind, text in words.items() if kind in self.kinds), *self.choices])

    def parse(self, cell: Cell, place: str) -> object:
        if str in self.kinds and not isinstance(cell, ErrorValue):
            return as_label(cell) if len(self.kinds) > 1 else str(as_label(cell))
        word = _plain(str(as_label(cell)))
        for choice in self.choices:
            if _plain(choice) == word:
                return choice
        if bool in self.kinds and word in _YES_NO:
            return _YES_NO[word]
        number = cell if isinstance(cell, float) else self._number(cell, place) if isinstance(cell, str) else None
        if number is not None and (float in self.kinds or Amount in self.kinds):
            return number
        if number is not None and int in self.kinds and number.is_integer():
            return int(number)
        raise ReservingError(f"{place} {self.name} {describe(cell)}. It takes {self.accepts}.")

    def _number(self, text: str, place: str) -> float | None:
        """Text that a formula joined follows the user's locale, so a lone comma is a decimal mark."""
        text = "".join(text.split())
        digits = text.removesuffix("%")
        grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*", digits)
        if grouped and (int in self.kinds or digits.count(grouped[1]) > 1):
            digits = digits.replace(grouped[1], "")
        elif grouped and Amount in self.kinds and digits.endswith(",000"):
            digits = digits.replace(",", "")
        elif grouped and Amount in self.kinds and (grouped[1] == "," or digits.endswith(".000")):
            raise ReservingError(f"{place} {self.name}={text} can be read two ways. Write it with no separator.")
        try:
            number = float(digits.replace(",", "."))
        except ValueError:
            return None
        return (number / 100 if text.endswith("%") else number) if math.isfinite(number) else None


@dataclass(frozen=True)
class Options:
    """Subclass this with fields made by :func:`option`; a function's options are the sum of its bases."""

    @classmethod
    def specs(cls) -> dict[str, OptionSpec]:
        return _specs(typing.cast(Any, cls))

    @classmethod
    def read(cls, grid: Grid) -> Self:
        return cls._from_settings(_settings(grid))

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """From Python's keywords, which are checked as a worksheet's options are."""
        values = {
            name: ", ".join(map(str, each)) if isinstance(each, list | tuple) else each
            for name, each in keywords.items()
        }
        return cls._from_settings([(name, as_cell(value), "The call") for name, value in values.items()])

    @classmethod
    def _from_settings(cls, settings: list[tuple[str, Cell, str]]) -> Self:
        if not settings:
            return _defaults(typing.cast(Any, cls))
        specs = cls.specs()
        names = {_plain(name): name for name in specs}
        given: dict[str, object] = {}
        for written, cell, place in settings:
            name = names.get(_plain(written))
            if name is None:
                near = difflib.get_close_matches(_plain(written), names, n=2)
                hint = f"Did you mean {' or '.join(names[each] for each in near)}? " if near else ""
                raise ReservingError(f"{place} has no '{written}'. {hint}The options are: {', '.join(specs)}.")
            if is_blank(cell):
                continue
            if name in given:
                raise ReservingError(f"{place} sets {name} twice. Remove one.")
            given[name] = specs[name].parse(cell, place)
        return cls(**given)

    def keywords(self, kind: type[Options]) -> dict[str, Any]:
        """The fields that ``kind`` itself declares, to pass to the library function of the same keywords."""
        return {name: getattr(self, name) for name in _own_names(typing.cast(Any, kind))}

    def as_text(self, kind: type[Options] | None = None) -> str:
        """The settings that differ from their defaults, of ``kind`` only if it is given."""
        specs = (kind or type(self)).specs()
        changed = {name: getattr(self, name) for name, spec in specs.items() if getattr(self, name) != spec.default}
        return "; ".join(f"{name}={_as_text(value)}" for name, value in changed.items())


@cache
def _defaults(kind: type[Kind]) -> Kind:
    return kind()


def merged(earlier: str, later: str, drop: Iterable[str] = ()) -> str:
    """Two texts of options as one, in which the later wins. ``drop`` names earlier settings to leave out."""
    old, new = (
        {_plain(name): f"{name}={value}" for name, value, _ in _settings(Grid.of("options", text))}
        for text in (earlier, later)
    )
    return "; ".join(({name: text for name, text in old.items() if name not in map(_plain, drop)} | new).values())


def as_option_cell(value: object) -> Cell:
    """An option's value as a user would type it in a cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(value) if isinstance(value, int | float) else None if value is None else str(value)


def _as_text(value: object) -> str:
    return str(as_label(as_option_cell(value)))


@cache
def _specs(cls: Any) -> dict[str, OptionSpec]:
    hints = typing.get_type_hints(cls)
    specs = {}
    for field in dataclasses.fields(cls):
        hint = hints[field.name]
        parts = typing.get_args(hint) if typing.get_origin(hint) in (typing.Union, types.UnionType) else (hint,)
        choices = [choice for part in parts if typing.get_origin(part) is Literal for choice in part.__args__]
        kinds = [part for part in parts if typing.get_origin(part) is not Literal and part is not types.NoneType]
        specs[field.name] = OptionSpec(field.name, field.default, field.metadata["help"], (*kinds,), (*choices,))
    return specs


@cache
def _own_names(kind: type) -> tuple[str, ...]:
    return tuple(inspect.get_annotations(kind))


def _settings(grid: Grid) -> list[tuple[str, Cell, str]]:
    """Each setting's name, value and place."""
    # Calc and the refresh engine send a skipped argument as 0.
    if grid.is_blank or (grid.shape == (1, 1) and grid.rows[0][0] == 0):
        return []
    cells = [(i, k, cell) for i, row in enumerate(grid.rows) for k, cell in enumerate(row) if not is_blank(cell)]
    found: list[tuple[str, Cell, str]] = []
    if grid.shape[1] == 2 and not all(isinstance(cell, str) and "=" in cell for *_, cell in cells):
        for i, (name, value) in enumerate(grid.rows):
            if isinstance(name, str) and name.strip():
                if (i, _plain(name)) not in ((0, "option"), (0, "options"), (0, "name"), (0, "setting")):
                    found.append((name.strip(), value, grid.place(i, 1 if not is_blank(value) else 0)))
            elif not (is_blank(name) and is_blank(value)):
                raise grid.refuse(i, 0, "Put an option's name there, with its value beside it.")
        return found
    for i, k, cell in cells:
        parts = [part for part in _BETWEEN_SETTINGS.split(cell) if part.strip()] if isinstance(cell, str) else [""]
        if not all("=" in part for part in parts):
            raise grid.refuse(i, k, 'Write options as "name=value; name=value", or select two columns.')
        for part in parts:
            name, _, value = part.partition("=")
            found.append((name.strip(), value.strip(), grid.place(i, k)))
    return found


@lru_cache(maxsize=1024)
def _plain(text: str) -> str:
    return re.sub(r"[\s_-]", "", text).casefold()

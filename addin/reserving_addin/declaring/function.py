"""The one declaration of a worksheet function, and the one way every host calls it."""

from __future__ import annotations

import inspect
import logging
import sys
import types
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Annotated, TypeVar

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError
from reserving.io.cells import ErrorValue
from reserving.io.grid import Grid
from reserving.io.options import Options
from reserving.io.triangles import TriangleRole
from reserving.triangle import Triangle
from reserving_addin.declaring.alignment import lined_up, without_totals
from reserving_addin.declaring.arguments import COMMON_HELP, PLAIN_READERS, Reader
from reserving_addin.declaring.cells import Returned, Value, to_cells
from reserving_addin.declaring.example import Data, ExampleArgument
from reserving_addin.declaring.family import over_inputs
from reserving_addin.declaring.notes import gathering, noted
from reserving_addin.discovery import Doc

REGISTRY: dict[str, WorksheetFunction] = {}
_OMITTED = Grid("", [[None]])

Declared = TypeVar("Declared", bound=Callable[..., Returned])


def worksheet_function(
    *example: ExampleArgument, of: Callable[..., object] | None = None, without: Sequence[str] = ()
) -> Callable[[Declared], Declared]:
    """Declare a worksheet function, with the arguments of one call that works.

    Annotations choose how each argument is read. ``options`` and arguments with a default are optional.
    The docstring's first paragraph and ``Args:`` become Excel's help; the rest goes to the reference.
    With ``of``, the function takes that one's inputs, but for any in ``without``, and is given its result first.
    """

    def register(function: Declared) -> Declared:
        if function.__name__ in REGISTRY:
            raise TypeError(f"{function.__name__} is declared twice.")
        REGISTRY[function.__name__] = WorksheetFunction(over_inputs(function, of, without) if of else function, example)
        return function

    return register


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool
    reader: Reader


@dataclass(frozen=True)
class Outcome:
    """What a call gave: a scalar, rows, or an error value that carries its reason."""

    value: Value | list[list[Value]] | ErrorValue
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class WorksheetFunction:
    function: Callable[..., Returned]
    example: tuple[ExampleArgument, ...]

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def family(self) -> str:
        """The declaring module's name, which groups the reference."""
        return self.function.__module__.rpartition(".")[2]

    @property
    def family_doc(self) -> Doc:
        return Doc.of(sys.modules[self.function.__module__])

    @property
    def family_help(self) -> dict[str, str]:
        """The module's ``ARGUMENT_HELP``, for arguments that several of its functions share."""
        return getattr(sys.modules[self.function.__module__], "ARGUMENT_HELP", {})

    @cached_property
    def doc(self) -> Doc:
        return Doc.of(self.function)

    @cached_property
    def options(self) -> type[Options] | None:
        return self._hints.get("options")

    @cached_property
    def arguments(self) -> tuple[Argument, ...]:
        help = COMMON_HELP | self.family_help | self.doc.arguments
        return tuple(
            Argument(name, help[name], name == "options" or given.default is not given.empty, self._reader(name))
            for name, given in inspect.signature(self.function).parameters.items()
        )

    @property
    def signature(self) -> str:
        names = (f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def example_values(self) -> tuple[object, ...]:
        """The example as a host would send it."""
        return tuple(each.rows if isinstance(each, Data) else each for each in self.example)

    def call(self, *values: object, corners: Sequence[tuple[int, int] | None] = ()) -> Outcome:
        """Call with raw cell values. Never raises. ``corners`` lets a reason name a cell by its address."""
        with gathering() as notes, np.errstate(all="ignore"):
            try:
                return Outcome(to_cells(self.function(**self._read(values, corners))), tuple(notes))
            except ReservingError as error:
                reason = str(error)
            except OverflowError:
                reason = "These inputs give a number too large to hold. Check their size and their units."
            except MemoryError:
                reason = "There is not enough memory for these inputs. Use fewer trials or a smaller range."
            except Exception as error:
                logging.getLogger("reserving_addin").exception("%s failed", self.name)
                reason = f"Internal error ({type(error).__name__}: {error}). Please report it with the inputs."
        return Outcome(ErrorValue("#VALUE!", f"{self.name}: {reason}"))

    def _read(self, values: Sequence[object], corners: Sequence[tuple[int, int] | None]) -> dict[str, object]:
        if len(values) > len(self.arguments):
            raise ReservingError(f"There are too many arguments. Write {self.signature}.")
        given = zip_longest(self.arguments, values, corners[: len(self.arguments)])
        grids = {each.name: Grid.of(each.name, value, at) for each, value, at in given if each and value is not None}
        options = self.options.read(grids.get("options", _OMITTED)) if self.options else None
        read: dict[str, object] = {"options": options} if options else {}
        triangles: dict[str, Triangle] = {}
        paid = lead = None
        columns: dict[str, Floats] = {}
        for argument in self._triangles_first:
            grid, reader = grids.get(argument.name, _OMITTED), argument.reader
            if argument.optional and (grid is _OMITTED or grid.is_blank):
                continue
            if grid.is_blank:
                raise ReservingError(f"{argument.name} is empty. {argument.help}")
            if reader.is_triangle:
                value = noted(reader.read(grid, options, reader.role.beside(paid)))
            else:
                grid = grid if lead is None else lined_up(grid, lead, reader)
                value = noted(reader.read(grid, options) if reader.takes_options else reader.read(grid))
            read[argument.name] = value
            if isinstance(value, Triangle):
                triangles[argument.name] = value.oldest_first()
                paid = value if reader.role.measure == "paid" else paid
                lead = value if lead is None or value.reordered else lead
            elif reader.is_column and reader.by_origin and isinstance(value, np.ndarray):
                columns[argument.name] = value
        return read | triangles | without_totals(columns, lead)

    @cached_property
    def _triangles_first(self) -> list[Argument]:
        """The order of reading, since the other ranges are lined up with the triangles."""
        ranges = (each for each in self.arguments if each.name != "options")
        return sorted(ranges, key=lambda each: not each.reader.is_triangle)

    @cached_property
    def _hints(self) -> dict[str, typing.Any]:
        return typing.get_type_hints(self.function, include_extras=True)

    def _reader(self, name: str) -> Reader:
        hint = Grid if name == "options" else self._hints[name]
        if typing.get_origin(hint) in (typing.Union, types.UnionType):
            hint = typing.get_args(hint)[0]
        if typing.get_origin(hint) is not Annotated:
            return PLAIN_READERS[hint]
        _, reader, *holds = typing.get_args(hint)
        return replace(reader, role=TriangleRole(holds[0].measure)) if holds else reader

"""One pass of formualizer over the rewritten formulas, with the ``RSV_`` functions that they call."""

import hashlib
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from reserving.io.cells import ErrorValue
from reserving_addin.functions import declared
from reserving_addin.refresh import native
from reserving_addin.refresh.model import CallMade, CellAddress, Failure, Position, Unsupported
from reserving_addin.refresh.references import read_address, split_sheet
from reserving_addin.refresh.scope import Scope
from reserving_addin.refresh.translate import Plan, Translation


@dataclass
class PreparedCall:
    """One of our functions with its arguments. It runs when first asked, and once."""

    name: str
    arguments: tuple[object, ...]
    corners: tuple[Position | None, ...]

    @cached_property
    def value(self) -> Any:
        return declared()[self.name].call(*self.arguments, corners=self.corners).value


class Run:
    """``kept`` formulas are not calculated, but stand as their saved values. ``made`` is shared between passes.

    formualizer would spill an array formula, where Excel fills exactly its range. So a holder cell on a spare sheet
    works out the whole result, and each cell of the range reads its item, depending on that holder.
    """

    def __init__(
        self,
        scope: Scope,
        kept: Mapping[CellAddress, str],
        made: dict[bytes, PreparedCall],
        blocked: Container[CellAddress],
    ) -> None:
        self.scope, self.kept, self.made, self.blocked = scope, dict(kept), made, blocked
        self.plan = Plan(max(scope.sheets, key=len, default="") + " holders")
        self.translations: dict[CellAddress, Translation] = {}
        self.gave_up: dict[CellAddress, str] = {}
        self.shapes: dict[CellAddress, Position] = {}
        self._held: list[Any] = []
        self._used: dict[tuple[int, int], PreparedCall] = {}
        self._interruption: BaseException | None = None
        self._book = native.new_workbook(scope.definitions.dates_from_1904)
        self._register()
        self._load()
        self._calls = list(self.plan.calls)
        try:
            self._book.evaluate_all()
        finally:
            if self._interruption:
                raise self._interruption
        self.results: dict[CellAddress, dict[Position, Any]] = {
            place: self._read(place[0], scope.filled_by(place).positions()) for place in self.translations
        }

    @property
    def calls(self) -> list[CallMade]:
        return [CallMade(place, call.name, call.arguments) for place, call in self._calls_used()]

    @property
    def failures(self) -> list[Failure]:
        failed = ((place, call.value) for place, call in self._calls_used() if isinstance(call.value, ErrorValue))
        return list(dict.fromkeys(Failure(*place, error.reason) for place, error in failed))

    def _calls_used(self) -> list[tuple[CellAddress, PreparedCall]]:
        return [(self.plan.places[key[0]], self._used[key]) for key in sorted(self._used, key=lambda key: key[0])]

    def _read(self, sheet: str, positions: Iterable[Position]) -> dict[Position, Any]:
        return {(row, column): self._book.get_value(sheet, row + 1, column + 1) for row, column in positions}

    def _load(self) -> None:
        for name in [*self.scope.sheets, self.plan.holders_sheet]:
            self._book.add_sheet(name)
        for name, sheet in self.scope.sheets.items():
            for position, value in sheet.values.items():
                self._set_value(name, position, value)
        for name, sheet in self.scope.sheets.items():
            for position in sheet.formulas:
                self._load_formula((name, position))
        for text, row in self.plan.holders.items():
            self._book.set_formula(self.plan.holders_sheet, row + 1, 1, f"={text}")

    def _load_formula(self, place: CellAddress) -> None:
        name, (top, left) = place
        sheet, filled = self.scope.sheets[name], self.scope.filled_by(place).positions()
        if place not in self.kept:
            try:
                self.translations[place] = Translation(self.scope, self.plan, place, sheet.formulas[top, left])
            except Unsupported as error:
                self.kept[place] = str(error)
        if place in self.kept:
            for position in filled:
                self._set_value(
                    name, position, ErrorValue("#NAME?") if sheet.saved is None else sheet.saved.get(position)
                )
            return
        formula = self.translations[place]
        for row, column in filled:
            text = f"RSV_ITEM({formula.text},{row - top},{column - left})" if formula.is_array else formula.text
            self._book.set_formula(name, row + 1, column + 1, f"={text}")

    def _set_value(self, sheet: str, position: Position, value: object) -> None:
        if value is not None:
            self._book.set_value(sheet, position[0] + 1, position[1] + 1, native.to_engine(value))

    def _register(self) -> None:
        functions: dict[str, Callable[..., Any]] = {
            "PREPARE": self._prepare,
            "RESULT": self._result,
            "PICK": self._pick,
            "HOLD": self._hold,
            "ITEM": self._item,
            "FIRST": self._first,
            "ONE": self._one,
            "ADDRESS": self._address,
            "EACH": native.Calculator(self.scope.definitions.dates_from_1904).apply_to_each,
            "VALUES": lambda values: values,
            "ROUND": native.rounded,
            "TEXT": native.as_text,
            "NUMBERS": native.numbers_only,
        }
        for name, function in functions.items():
            self._book.register_function(f"RSV_{name}", self._guarded(function), min_args=1, max_args=256)

    def _guarded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """formualizer turns any exception into #VALUE!, even Ctrl+C; it must stop the run instead."""

        @wraps(function)
        def guarded(*arguments: Any) -> Any:
            try:
                return None if self._interruption else function(*arguments)
            except BaseException as error:
                self._interruption = error
                self._book.cancel()
                return None

        return guarded

    def _keep(self, thing: object) -> int:
        """A new number each time, so that a holder that is worked out again changes."""
        self._held.append(thing)
        return len(self._held) - 1

    def _prepare(self, number: float, *values: Any) -> int:
        name, corners = self._calls[int(number)]
        key = hashlib.blake2b(repr((name, corners, values)).encode(), digest_size=16).digest()
        if key not in self.made:
            self.made[key] = PreparedCall(name, tuple(map(native.from_engine, values)), corners)
        return self._keep(self.made[key])

    def _result(self, formula: float, held: Any) -> Any:
        if isinstance(held, dict):
            return held
        call = self._held[int(held)]
        self._used[int(formula), id(call)] = call
        return native.to_engine(call.value)

    def _pick(self, formula: float, held: Any, row: float, column: float) -> Any:
        result = self._result(formula, held)
        if isinstance(result, dict):
            return result
        rows = native.as_rows(result)
        inside = row <= len(rows) and column <= len(rows[0])
        return rows[int(row) - 1][int(column) - 1] if inside else native.to_engine(ErrorValue("#REF!"))

    def _hold(self, formula: float, value: Any) -> int:
        place, rows = self.plan.places[int(formula)], native.as_rows(value)
        self.shapes[place] = len(rows), len(rows[0])
        # A file holds #SPILL! as #VALUE!.
        return self._keep([[native.to_engine(ErrorValue("#VALUE!"))]] if place in self.blocked else rows)

    def _item(self, held: Any, row: float, column: float) -> Any:
        value = held if isinstance(held, dict) else native.item(self._held[int(held)], int(row), int(column))
        return 0.0 if value is None else value

    def _first(self, formula: float, value: Any) -> Any:
        rows = native.as_rows(value)
        if formula >= 0:
            self.shapes[self.plan.places[int(formula)]] = len(rows), len(rows[0])
        return rows[0][0]

    def _address(self, formula: float, text: Any) -> Any:
        """formualizer is told of no names, tables or other workbooks, so INDIRECT cannot reach them."""
        if isinstance(text, str) and ("[" in text or not read_address("", split_sheet(text)[1])):
            self.gave_up[self.plan.places[int(formula)]] = "takes INDIRECT of something other than a plain address"
        return text

    def _one(self, formula: float, value: Any) -> Any:
        rows = native.as_rows(value)
        if len(rows) > 1 or len(rows[0]) > 1:
            self.gave_up[self.plan.places[int(formula)]] = "has several values where only Excel can take more than one"
        return rows[0][0]

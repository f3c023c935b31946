"""Rewriting a formula into the plain terms on which formualizer agrees with Excel.

Names, tables and spill references become addresses. Our functions, and whatever formualizer does differently (functions
of arrays, a range where one value is wanted, Excel's 15 digits), become calls of the ``RSV_`` functions in ``run``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from reserving_addin.functions import declared
from reserving_addin.refresh import builtin_kinds as kinds
from reserving_addin.refresh.model import Area, CellAddress, FormulaCell, Position, Unsupported
from reserving_addin.refresh.native import is_known
from reserving_addin.refresh.references import written
from reserving_addin.refresh.scope import Scope
from reserving_addin.refresh.syntax import Atom, Call, Expression, parse

_COMPARISONS = tuple(Atom("operator", text) for text in ("=", "<>", "<", ">", "<=", ">="))
_JOIN, _THROUGH, _AT = (Atom("operator", text) for text in "&:@")
_MOST_NESTED_NAMES = 30


class Operand(NamedTuple):
    """``many`` if it may be more than one value; ``is_range`` if it may be cells, which ``area`` gives if known."""

    text: str
    many: bool = False
    is_range: bool = False
    area: Area | None = None
    constant: bool = False


@dataclass
class Plan:
    """What the rewritten formulas refer to by number: their own cells, and each distinct call of our functions."""

    holders_sheet: str
    places: list[CellAddress] = field(default_factory=list)
    calls: dict[tuple[str, tuple[Position | None, ...]], int] = field(default_factory=dict)
    holders: dict[str, int] = field(default_factory=dict)

    def hold(self, text: str) -> str:
        """A cell away from the user's sheets that works out ``text`` once for all who ask."""
        row = self.holders.setdefault(text, len(self.holders))
        return written(Area.at((self.holders_sheet, (row, 0))))


class Translation:
    """One formula. ``reads`` are the cells it names; if it is ``roaming``, it may read others too."""

    def __init__(self, scope: Scope, plan: Plan, place: CellAddress, formula: FormulaCell) -> None:
        self.scope, self.plan, self.place = scope, plan, place
        self.is_array, self.shift = formula.shape is not None, formula.shift
        self.number = len(plan.places)
        plan.places.append(place)
        self.reads: list[Area] = []
        self.roaming = False
        self.variables: dict[str, Operand] = {}
        self.depth = 0
        term = self.value(parse(formula.text), self.is_array)
        if self.is_array:
            self.text = plan.hold(f"RSV_HOLD({self.number},{term.text})")
        else:
            self.text = f"RSV_FIRST({self.number},{term.text})" if term.many else term.text

    def value(self, expression: Expression, array: bool) -> Operand:
        """Outside an array formula, a range gives the cell that is in line with the formula."""
        term = self.term(expression, array)
        return term if array else self._in_line(term)

    def term(self, expression: Expression, array: bool) -> Operand:
        if len(expression) < 2:
            return self._operand(expression[0], array) if expression else Operand("", constant=True)
        for operators, wrapper in ((_COMPARISONS, "RSV_ROUND"), ((_JOIN,), "RSV_TEXT")):
            if any(node in operators for node in expression):
                runs = groupby(expression, operators.__contains__)
                return _joined([self._side(tuple(run), array, None if between else wrapper) for between, run in runs])
        return self._arithmetic(expression, array)

    def _side(self, expression: Expression, array: bool, wrapper: str | None) -> Operand:
        term = self.value(expression, array)
        return term if wrapper is None or term.constant else Operand(f"{wrapper}({term.text})", term.many)

    def _arithmetic(self, expression: Expression, array: bool) -> Operand:
        terms: list[Operand] = []
        for before, node in zip((None, *expression), expression, strict=False):
            if node in (_THROUGH, _AT):
                continue
            term = self._operand(node, array)
            if before == _THROUGH:
                term = self._through(terms.pop(), term)
            terms.append(self._single(term) if before == _AT else term)
        return terms[0] if len(terms) == 1 else _joined(terms if array else [self._in_line(each) for each in terms])

    def _through(self, first: Operand, last: Operand) -> Operand:
        if first.area and last.area:
            (sheet, *one), (_, *other) = first.area, last.area
            return self._cells(Area(sheet, *map(min, one[:2], other[:2]), *map(max, one[2:], other[2:])))
        self.roaming = True
        return Operand(f"{first.text}:{last.text}", many=True, is_range=True)

    def _operand(self, node: Atom | Call, array: bool) -> Operand:
        if isinstance(node, Call):
            return self._call(node, array)
        if node.kind == "reference":
            return self._reference(node.text)
        if node.kind == "operator" and (node.text == "," or node.text.isspace()):
            raise Unsupported("uses a union or an intersection of ranges")
        return Operand(node.text, many=node.kind == "array", constant=True)

    def _reference(self, text: str) -> Operand:
        if text.upper() in self.variables:
            return self.variables[text.upper()]
        found = self.scope.resolve(text, self.place, self.shift)
        if isinstance(found, Area):
            return self._cells(found)
        if self.depth > _MOST_NESTED_NAMES:
            raise Unsupported(f"uses the name {text}, which is defined by itself")
        # A name is worked out as an array, and its relative references are written as from A1.
        shift, self.shift, self.depth = self.shift, self.place[1], self.depth + 1
        term = self.term(parse(found), True)
        self.shift, self.depth = shift, self.depth - 1
        return _bracketed(term)

    def _cells(self, area: Area) -> Operand:
        self.reads.append(area)
        return Operand(written(area), area.shape != (1, 1), True, area)

    def _in_line(self, term: Operand) -> Operand:
        if not (term.many and term.is_range):
            return term
        if term.area is None:
            return self._one(term)
        (sheet, top, left, bottom, right), (row, column) = term.area, self.place[1]
        row, column = top if top == bottom else row, left if left == right else column
        cell = Area.at((sheet, (row, column)))
        return Operand(written(cell), False, True, cell) if cell.meets(term.area) else Operand("#VALUE!")

    def _one(self, term: Operand) -> Operand:
        """The term, watched: the formula is given up if it proves to be several values."""
        return Operand(f"RSV_ONE({self.number},{term.text})") if term.many else term

    def _single(self, term: Operand) -> Operand:
        term = self._in_line(term)
        return Operand(f"RSV_FIRST(-1,{term.text})") if term.many else term

    def _call(self, call: Call, array: bool) -> Operand:
        name, arguments = call
        if name in declared():
            return Operand(f"RSV_RESULT({self._ours(call, array)})", many=True)
        if name in ("", "SINGLE", "ANCHORARRAY") and len(arguments) == 1:
            term = self.term(arguments[0], array)
            if name == "ANCHORARRAY":
                return self._cells(self.scope.spill(term.area))
            return self._single(term) if name else _bracketed(term)
        if name == "LET" and len(arguments) % 2:
            return self._let(arguments)
        if name in ("ROW", "COLUMN") and len(arguments) < 2:
            return self._numbers(name, arguments, array)
        if name in ("IF", "IFERROR", "IFNA", "CHOOSE") and arguments:
            return self._choice(call, array)
        if (
            name in kinds.NEED_EXCEL
            or not is_known(name)
            or (name == "INDIRECT" and (self.is_array or len(arguments) != 1))
        ):
            raise Unsupported(f"uses {name}, which needs Excel")
        if name in kinds.ITEM_BY_ITEM:
            terms = [self.value(each, array) for each in arguments]
            many = any(term.many for term in terms)
            return Operand(f'RSV_EACH("{name}",{_listed(terms)})' if many else f"{name}({_listed(terms)})", many)
        return self._item_of_ours(call) or self._of_ranges(call, array)

    def _ours(self, call: Call, array: bool) -> str:
        """The formula's number and the prepared call, which is made only if its result is wanted."""
        terms = [self.term(each, array) if each else Operand('""', constant=True) for each in call.arguments]
        texts = [written(self.scope.used_part(term.area)) if term.area else term.text for term in terms]
        corners = tuple((term.area.top, term.area.left) if term.area else None for term in terms)
        number = self.plan.calls.setdefault((call.name, corners), len(self.plan.calls))
        prepared = f"RSV_PREPARE({','.join([str(number), *texts])})"
        shareable = all(term.area or term.constant for term in terms)
        return f"{self.number},{self.plan.hold(prepared) if shareable else prepared}"

    def _item_of_ours(self, call: Call) -> Operand | None:
        """``INDEX(F(...), 2, 3)`` need not pass the whole table through formualizer."""
        if call.name != "INDEX" or len(call.arguments) != 3 or any(len(each) != 1 for each in call.arguments):
            return None
        table, *indices = (each[0] for each in call.arguments)
        numbers = [each.text for each in indices if isinstance(each, Atom) and _counts_from_one(each.text)]
        if len(numbers) < 2 or not isinstance(table, Call) or table.name not in declared():
            return None
        return Operand(f"RSV_PICK({self._ours(table, True)},{','.join(numbers)})")

    def _of_ranges(self, call: Call, array: bool) -> Operand:
        name = call.name
        terms: list[Operand] = []
        for i, argument in enumerate(call.arguments):
            if i in kinds.RANGES_AT.get(name, ()):
                sheets = self.scope.across_sheets(argument, self.shift) if name in kinds.AGGREGATES else []
                forced = array or name in kinds.FORCE_ARRAYS
                terms += [self._cells(area) for area in sheets] or [self.term(argument, forced)]
            else:
                terms.append(self._one(self.value(argument, array or name not in kinds.RANGES_AT)))
        if name == "SUBTOTAL" and self.scope.hides_rows([term.area for term in terms[1:]]):
            raise Unsupported("takes a SUBTOTAL of a sheet with hidden rows")
        if name == "INDIRECT":
            terms = [Operand(f"RSV_ADDRESS({self.number},{terms[0].text})")]
        if name == "SUMPRODUCT":
            terms = [Operand(f"RSV_NUMBERS({term.text})") for term in terms]
        self.roaming |= name in ("INDIRECT", "OFFSET")
        text = f"{name}({_listed(terms)})"
        if name == "INDEX" and terms:
            is_item = len(terms) == 3 and all(_counts_from_one(term.text) for term in terms[1:])
            return Operand(text, not is_item, terms[0].is_range)
        many = name in kinds.RANGE_MAKERS or name in kinds.ARRAY_MAKERS or name not in kinds.RANGES_AT
        return Operand(text, many, name in kinds.RANGE_MAKERS)

    def _choice(self, call: Call, array: bool) -> Operand:
        first = self.value(call.arguments[0], self.is_array if call.name == "IF" else array)
        if call.name == "CHOOSE":
            first = self._one(first)
        elif first.many:
            first = Operand(f"RSV_VALUES({first.text})", many=True)
        read = self.term if call.name in ("IF", "CHOOSE") else self.value
        terms = [first, *(read(each, array) for each in call.arguments[1:])]
        is_range = not first.many and any(term.many and term.is_range for term in terms[1:])
        return Operand(f"{call.name}({_listed(terms)})", any(term.many for term in terms), is_range)

    def _let(self, arguments: Sequence[Expression]) -> Operand:
        outer = self.variables
        for name, meaning in zip(arguments[:-1:2], arguments[1::2], strict=True):
            term = _bracketed(self.term(meaning, True))
            if len(name) != 1 or not isinstance(name[0], Atom) or "RAND" in term.text:
                raise Unsupported("uses a LET that needs Excel")
            self.variables = self.variables | {name[0].text.upper(): term}
        result = self.term(arguments[-1], True)
        self.variables = outer
        return _bracketed(result)

    def _numbers(self, name: str, arguments: Sequence[Expression], array: bool) -> Operand:
        """ROW and COLUMN, as constants."""
        area = self.term(arguments[0], array).area if arguments else self.scope.filled_by(self.place)
        if area is None:
            raise Unsupported(f"takes the {name} of a computed range")
        first, last, between = (area.top, area.bottom, ";") if name == "ROW" else (area.left, area.right, ",")
        if first == last or not array:
            return Operand(str(first + 1), constant=True)
        return Operand("{" + between.join(map(str, range(first + 1, last + 2))) + "}", many=True, constant=True)


def _counts_from_one(text: str) -> bool:
    return text.isdecimal() and int(text) > 0


def _listed(terms: Sequence[Operand]) -> str:
    return ",".join(term.text for term in terms)


def _joined(terms: Sequence[Operand]) -> Operand:
    return Operand("".join(term.text for term in terms), any(term.many for term in terms))


def _bracketed(term: Operand) -> Operand:
    return term if term.is_range else term._replace(text=f"({term.text})")

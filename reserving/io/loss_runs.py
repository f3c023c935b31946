"""A loss run read from cells: transactions, snapshots by valuation, or a listing with a row for each claim."""

from dataclasses import fields

import numpy as np

from reserving.arrays import Flags, Floats, Ints
from reserving.errors import ReservingError, listed
from reserving.io.amounts import read_amount_column
from reserving.io.by_column import CellColumn
from reserving.io.cells import ErrorValue
from reserving.io.dates import read_dates
from reserving.io.grid import Grid
from reserving.io.headings import find_column, named_codes, plain, record_rows
from reserving.io.loss_run_columns import DATES, RUNNING, USUAL, describe_columns, find_columns, heading_row
from reserving.io.options import Options
from reserving.io.reading_options import LossRunReading
from reserving.io.text_files import MAX_ROWS
from reserving.labels import as_label
from reserving.loss_run import Days, LossRun, Measure, Records, months
from reserving.periods import basis_named

_NO_DATE_YET = np.datetime64("9999-12-31")
_MONEY: tuple[Measure, ...] = ("paid", "incurred")
_ONE_SNAPSHOT = (
    "A row for each claim is one snapshot, which cannot show how amounts developed. Add a column of transaction "
    "dates, or the snapshots at earlier valuations with their dates."
)
_CLOSED, _OPEN = ("c", "closed", "settled", "final", "finalised", "reclosed"), ("o", "open", "r", "reopened", "reopen")


def is_loss_run(grid: Grid, options: Options | None = None) -> bool:
    """Whether the headings are those of a list of claims, not of a triangle in long form."""
    top = heading_row(grid, getattr(options, "accident_column", None))
    return top is not None and any(
        getattr(options, f"{role}_column", None) or find_column(grid.rows[top], USUAL[role]) is not None
        for role in ("claim", "transaction", "report", "close")
    )


def read_loss_run(grid: Grid, options: Options | None = None) -> LossRun:
    """Any of the options of :class:`LossRunReading` that ``options`` has are used."""
    given = {each.name: getattr(options, each.name, each.default) for each in fields(LossRunReading)}
    return _Reader(grid, LossRunReading(**given)).read()  # type: ignore[arg-type]


class _Reader:
    """Holds the columns that the steps of one reading share; arrays have an item for each row."""

    def __init__(self, grid: Grid, options: LossRunReading) -> None:
        self.grid, self.options = grid, options
        self.top, self.columns = find_columns(grid, options)
        self.rows = record_rows(grid, self.top, self.columns["accident"])
        if not 0 < len(self.rows) <= MAX_ROWS:
            raise ReservingError(f"{grid.name} has {len(self.rows):,} rows of claims. Give from 1 to {MAX_ROWS:,}.")
        self.used = {role: self.columns[role] for role in DATES if role in self.columns}
        self.dates = read_dates(grid, self.rows, self.used, options.date_order)
        if "transaction" in self.dates and "valuation" in self.dates:
            # One valuation date only stamps a list of transactions; several make snapshots.
            unused = "valuation" if np.unique(self.dates["valuation"]).size == 1 else "transaction"
            del self.dates[unused], self.used[unused]
        self.notes: list[str] = []
        self.lacking: dict[Measure, str] = {}

    def read(self) -> LossRun:
        self._require(np.isnat(self.dates["accident"]), "accident", "Enter the accident date.")
        for role, days in self.dates.items():
            self._refuse_rows(days < self.dates["accident"], f"the {role} date is before the accident. Correct it.")
        segment, names = self._codes("segment") if "segment" in self.columns else (None, [])
        claim = self._claims(segment)
        when = self._when(claim)
        # A claim's particulars are those of its latest row.
        last = _latest_rows(claim, when)
        if moved := np.unique(claim[self.dates["accident"] != self.dates["accident"][last][claim]]).size:
            self.notes.append(f"{moved} claims change their accident date; each is kept at its latest.")
        accident = self.dates["accident"][last]
        self._refuse_rows(when < accident[claim], "the date is before the claim's latest accident date. Correct it.")
        records = self._amounts(claim, when, last) | self._counts(claim, when, last)
        if not records:
            raise ReservingError(f"{self.grid.name} gives no triangle. {self._why_none()}")
        kind = (
            "Snapshots" if "valuation" in self.dates else "Transactions" if "transaction" in self.dates else "Listing"
        )
        columns = describe_columns(self.grid.rows[self.top], self.used)
        description = f"{kind}: {len(self.rows):,} rows, {last.size:,} claims. {columns}"
        if skipped := self.grid.shape[0] - self.top - 1 - len(self.rows):
            description += f" Blank lines, totals and notes skipped: {skipped:,}."
        segments = None if segment is None else segment[last]
        basis = self.options.basis or basis_named(self.grid.rows[self.top][self.columns["accident"]]) or "accident"
        notes, term = tuple(self.notes), self.options.policy_months
        return LossRun(accident, records, segments, tuple(names), self.lacking, description, notes, basis, term)

    def _why_none(self) -> str:
        """Of the amounts that the run has, if it has any."""
        had = [self.lacking[each] for each in _MONEY if each in self.used and each in self.lacking]
        return " ".join(dict.fromkeys(had or self.lacking.values()))

    def _claims(self, segment: Ints | None) -> Ints:
        """A number for each claim. Claim numbers may recur in another segment or, except in snapshots, year."""
        if "claim" not in self.columns:
            if "valuation" in self.dates or self.options.incremental is False:
                raise ReservingError(f"{self.grid.name} needs a column of claim numbers. Set claim_column.")
            self.notes.append("There are no claim numbers, so counts and limits take each row as a claim.")
            return np.arange(len(self.rows))
        claim, numbers = self._claim_numbers()
        parts = [] if segment is None else [segment]
        if "valuation" not in self.dates:
            parts.append((self.dates["accident"] - self.dates["accident"].min()).astype(np.intp))
        for part in parts:
            claim = _split(claim, part)
        if claim.max() >= numbers:
            self.notes.append(
                "Some claim numbers recur with another segment or accident date. Counts and limits take those as "
                "separate claims."
            )
        return claim

    def _when(self, claim: Ints) -> Days:
        """The date of each row's amounts."""
        if "valuation" in self.dates:
            when = self.dates["valuation"]
            self._require(np.isnat(when), "valuation", "Enter the valuation date.")
            if (when == when.astype("datetime64[M]")).all():
                when = when - np.timedelta64(1, "D")
            if not self.options.incremental:
                self._refuse_repeats(claim * 12 * 3000 + months(when), "one claim is twice at one valuation")
            return when
        if "transaction" in self.dates:
            return self.dates["transaction"]
        self._refuse_repeats(claim, "one claim is listed twice, and no column dates its transactions")
        return self.dates.get("close", np.full(claim.size, "NaT", dtype="datetime64[D]"))

    def _amounts(self, claim: Ints, when: Days, last: Ints) -> dict[Measure, Records]:
        snapshots = "valuation" in self.dates
        running = snapshots if self.options.incremental is None else not self.options.incremental
        found = self._paid_and_incurred(running, repeated=last.size < claim.size)
        if not snapshots and "transaction" not in self.dates:
            found.pop("incurred", None)
            self.lacking["incurred"] = _ONE_SNAPSHOT
            if "paid" in found and (still_open := np.isnat(when) & (found["paid"] != 0)).any():
                del found["paid"]
                self.lacking["paid"] = f"Rows {self._numbers(still_open)} have an amount but no date. {_ONE_SNAPSHOT}"
            elif "paid" in found:
                self.notes.append("There are no payment dates, so each claim counts as paid when it closed.")
        elif not snapshots and last.size == claim.size and "incurred" in found:
            self.notes.append("Each claim has one row, so its incurred amount is dated with its payment.")
        records = {}
        for measure, amount in found.items():
            undated = np.isnat(when) & (amount != 0)
            if undated.any():
                self.lacking[measure] = f"Rows {self._numbers(undated)} have an amount but no date for it."
            else:
                valued = np.unique(months(when)) if snapshots and running else None
                records[measure] = Records(claim, when, amount, running, valued).kept(~np.isnat(when))
        return {measure: self._with_missing(each, last) for measure, each in records.items()}

    def _paid_and_incurred(self, running: bool, *, repeated: bool) -> dict[Measure, Floats]:
        found: dict[Measure, Floats] = {}
        for role in _MONEY:
            if role in self.columns:
                heading = plain(self.grid.rows[self.top][self.columns[role]])
                if repeated and not running and self.options.incremental is None and heading in RUNNING:
                    cure = "Set incremental=no if it is each claim's total so far, or yes if it is a movement."
                    raise self.grid.refuse(self.top, self.columns[role], cure)
                found[role] = self._amount(role)
        if not found and "amount" in self.columns:
            found = self._by_kind(self._amount("amount"))
        case = "outstanding" if running else "reserve_change"
        if "paid" in found and "incurred" not in found and case in self.columns:
            found["incurred"] = found["paid"] + self._amount(case)
        for role in _MONEY:
            if role not in found:
                self.lacking[role] = f"Name its column with {role}_column."
        return found

    def _by_kind(self, amount: Floats) -> dict[Measure, Floats]:
        """One column of amounts, with another that tells payments from changes in the case reserve."""
        if "kind" not in self.columns:
            return {"paid": amount}
        codes, names = self._codes("kind")
        kinds = [plain(name) for name in names]
        reserve = np.array(["reserve" in kind or "case" in kind for kind in kinds])[codes]
        payment = np.array([kind.startswith(("pay", "paid")) or kind.endswith(("payment", "paid")) for kind in kinds])
        cure = "Only payments and reserve changes are understood. To count every row as paid, set paid_column."
        self._require(reserve == payment[codes], "kind", cure)
        if not reserve.any():
            return {"paid": amount}
        self.notes.append("Reserve rows are taken as changes in the case reserve, which payments do not reduce.")
        return {"paid": np.where(reserve, 0.0, amount), "incurred": amount}

    def _with_missing(self, records: Records, last: Ints) -> Records:
        """Settle the claims that are in a snapshot but not in the latest."""
        if records.valued is None or self.options.missing_claims == "keep":
            return records
        gone = last[(months(records.date[last]) < records.valued[-1]) & (records.amount[last] != 0)]
        if gone.size and self.options.missing_claims is None:
            cure = "the claim is in no later snapshot. Set missing_claims=keep if it closed, or zero if it was void."
            self._refuse_rows(np.isin(np.arange(len(self.rows)), gone), cure)
        days = np.unique(records.date)
        following = days[np.searchsorted(months(days), months(records.date[gone]), side="right")]
        claims, amounts = np.append(records.claim, records.claim[gone]), np.append(records.amount, np.zeros(gone.size))
        return Records(claims, np.append(records.date, following), amounts, True, records.valued)

    def _counts(self, claim: Ints, when: Days, last: Ints) -> dict[Measure, Records]:
        valued = np.unique(months(when)) if "valuation" in self.dates else None
        found: dict[Measure, Records] = {}
        if "report" in self.dates:
            reported = _by_claim(np.fmin, claim, self.dates["report"])
            if np.isnat(reported).any():
                self.lacking["reported_count"] = f"Rows {self._numbers(np.isnat(reported)[claim])} lack a report date."
            else:
                found["reported_count"] = _events(reported)
        elif valued is not None:
            found["reported_count"] = Records(claim, when, np.ones(claim.size), True, valued)
        else:
            self.lacking["reported_count"] = "Name the report dates with report_column."
        if valued is not None and "status" in self.columns and (valued.size > 1 or "close" not in self.dates):
            codes, names = self._codes("status")
            closed = np.array([plain(name) in _CLOSED or plain(name).startswith("closed") for name in names])
            unknown = ~closed & np.array([plain(name) not in _OPEN for name in names])
            if unknown.any():
                self.lacking["closed_count"] = (
                    f"The status in rows {self._numbers(unknown[codes])} must be open or closed."
                )
            else:
                found["closed_count"] = Records(claim, when, closed[codes].astype(float), True, valued)
        elif "close" in self.dates:
            closing = self.dates["close"]
            found["closed_count"] = _events(_by_claim(np.fmax, claim, closing) if valued is None else closing[last])
        else:
            self.lacking["closed_count"] = "Name the closing dates with close_column."
        accident = self.dates["accident"][last]
        return {measure: _not_before(each, accident) for measure, each in found.items()}

    def _amount(self, role: str) -> Floats:
        """A blank or a dash is no money."""
        column = self.used[role] = self.columns[role]
        values, placeholders = read_amount_column(self.grid, self.rows, column, self.options.decimal_mark)
        if placeholders.any():
            cells = self.grid.column(column, self.rows)
            worded = cells.among(text for text in cells.texts() if any(map(str.isalpha, str(text))))
            self._require(placeholders & worded, role, "Enter the amount there, or 0 if there is none.")
        return np.nan_to_num(values)

    def _claim_numbers(self) -> tuple[Ints, int]:
        """Claim numbers are too many to tidy, and are not typed by hand."""
        column = self.used["claim"] = self.columns["claim"]
        cells = self.grid.column(column, self.rows)
        errors = cells.among(cell for cell in cells.cells or () if isinstance(cell, ErrorValue))
        self._require(cells.blank() | errors, "claim", "Enter this row's claim.")
        if cells.cells is None:
            codes, found = cells.codes()
            return codes, found.size
        codes, numbers = cells.distinct()
        same = CellColumn.of(cell.strip() if isinstance(cell, str) else str(as_label(cell)) for cell in numbers)
        return same.values[codes], int(same.values.max()) + 1

    def _codes(self, role: str) -> tuple[Ints, list[str]]:
        """Each row's position among the column's different values, and those values."""
        column = self.used[role] = self.columns[role]
        codes, cells = self.grid.column(column, self.rows).distinct()
        self._require(
            np.array([isinstance(cell, ErrorValue) for cell in cells])[codes], role, f"Enter this row's {role}."
        )
        return named_codes(codes, cells)

    def _numbers(self, marked: Flags) -> str:
        return listed(map(self.grid.row_name, self.rows[marked].tolist()), 10)

    def _require(self, wrong: Flags, role: str, cure: str) -> None:
        if wrong.any():
            raise self.grid.refuse(self.rows[wrong.argmax()], self.columns[role], cure)

    def _refuse_rows(self, wrong: Flags, fault: str) -> None:
        if wrong.any():
            raise ReservingError(
                f"In {self.grid.name}, row{'s' * int(wrong.sum() > 1)} {self._numbers(wrong)}, {fault}"
            )

    def _refuse_repeats(self, keys: Ints, fault: str) -> None:
        _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
        self._refuse_rows(counts[which] > 1, f"{fault}. Combine or remove the repeats.")


def _latest_rows(claim: Ints, when: Days) -> Ints:
    """Each claim's row with the latest date, the last of any that tie. A missing date counts as latest."""
    days = np.where(np.isnat(when), _NO_DATE_YET, when).astype(np.int64)
    ranks = np.zeros(claim.max() + 1, dtype=np.int64)
    np.maximum.at(ranks, claim, (days - days.min()) * claim.size + np.arange(claim.size))
    return ranks % claim.size


def _split(claim: Ints, part: Ints) -> Ints:
    """New numbers for the claims, if some have several values of ``part``."""
    own = np.empty(claim.max() + 1, dtype=part.dtype)
    own[claim] = part
    return claim if (own[claim] == part).all() else np.unique(claim * (part.max() + 1) + part, return_inverse=True)[1]


def _by_claim(pick: np.ufunc, claim: Ints, days: Days) -> Days:
    order = np.argsort(claim, kind="stable")
    return pick.reduceat(days[order], np.flatnonzero(np.diff(claim[order], prepend=-1)))


def _events(days: Days) -> Records:
    """One count for each claim that has a date."""
    return Records(np.arange(days.size), days, np.ones(days.size)).kept(~np.isnat(days))


def _not_before(records: Records, accident: Days) -> Records:
    """A corrected accident date may fall after the report date of an earlier snapshot."""
    date = np.maximum(records.date, accident[records.claim])
    return Records(records.claim, date, records.amount, records.running, records.valued)

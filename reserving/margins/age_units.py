"""What a triangle's ages measure, which discounting must know and the chain ladder need not."""

from dataclasses import replace

from reserving.timing import UNIT_MONTHS, AgeUnit
from reserving.triangle import Triangle

__all__ = ["MONTHS", "AgeUnit", "measured", "months_per_age"]

MONTHS = UNIT_MONTHS


def measured(triangle: Triangle, age_unit: AgeUnit | None, notes: list[str]) -> Triangle:
    """The triangle with its ages in the unit given, or with a note if its labels do not show one."""
    if age_unit is not None:
        return triangle.with_timing(replace(triangle.timing, age_unit=age_unit))
    if not triangle.timeline.measured:
        unit = next(name for name, months in MONTHS.items() if months == triangle.timeline.unit).replace("_", " ")
        notes.append(
            f"The labels do not show what the ages measure, so they are taken as {unit}. If not, set age_unit."
        )
    return triangle


def months_per_age(triangle: Triangle, age_unit: AgeUnit | None, notes: list[str]) -> int:
    """The months in one unit of age."""
    return round(measured(triangle, age_unit, notes).timeline.unit)

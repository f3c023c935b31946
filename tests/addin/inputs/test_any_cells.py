"""No cells make a function crash or give NaN. A new function joins by being declared.

Each case is the function's own example with one argument spoiled. Set ``RESERVING_CASES`` for a longer search.
"""

import datetime
import math
import os
import random

import pytest

from reserving.io.cells import ErrorValue
from reserving.io.grid import Grid
from reserving_addin.functions import declared

CASES = int(os.environ.get("RESERVING_CASES", 12))
NUMBERS = [0.0, 1.0, -1.0, 0.5, 2.0, 3.0, 12.0, 1990.0, 43_830.0, -250.0, 1e-9, 1e15, 1e300, -1e300, 1e-300]
OTHERS = [None, None, "", "-", "x", "Total", "1,5", "1/2/2020", "2020Q1", "=1+1", True, ErrorValue("#N/A")]
CELLS = [*NUMBERS, *OTHERS, datetime.date(2020, 2, 29), datetime.date(1, 1, 1)]
# Options that only set the amount of work are held small.
QUICK = {"trials": 50.0}


def spoiled(rows, rng):
    rows = [list(row) for row in rows]
    height, width = len(rows), len(rows[0])
    i, k, cell, number = rng.randrange(height), rng.randrange(width), rng.choice(CELLS), rng.choice(NUMBERS)

    def where(chosen, change):
        return [[change(c) if chosen(a, b, c) else c for b, c in enumerate(row)] for a, row in enumerate(rows)]

    def is_amount(a, b, c):
        return isinstance(c, float) and (min(height, width) < 3 or (a > 0 and b > 0))

    size = rng.randint(1, 5)
    return rng.choice(
        [
            lambda: where(lambda a, b, c: (a, b) == (i, k), lambda c: cell),
            lambda: where(lambda a, b, c: a == i and is_amount(a, b, c), lambda c: cell),
            lambda: where(lambda a, b, c: b == k and is_amount(a, b, c), lambda c: cell),
            lambda: where(
                lambda a, b, c: is_amount(a, b, c) and rng.random() < 0.3, lambda c: rng.choice([0.0, None, -c])
            ),
            lambda: where(is_amount, lambda c: number),
            lambda: where(is_amount, lambda c: c * number),
            lambda: rows[: i + 1],
            lambda: [row[: k + 1] for row in rows],
            lambda: [row[: size + 1] for row in rows[:1] + rows[-size:]],
            lambda: rows[::-1],
            lambda: list(zip(*rows, strict=True)),
            lambda: [[rng.choice(CELLS) for _ in range(size)] for _ in range(rng.randint(1, 5))],
            lambda: [[rng.choice(NUMBERS[:7]) for _ in range(size - a)] for a in range(size)],
            lambda: cell,
        ]
    )()


def cases(function):
    rng = random.Random(function.name)
    names = [each.name for each in function.arguments]
    example = dict(zip(names, function.example_values, strict=False))
    specs = function.options.specs() if function.options else {}
    written = dict(part.strip().split("=") for part in str(example.get("options") or "").split(";") if "=" in part)
    data = [each for name, each in example.items() if name != "options"] or [None]
    for _ in range(CASES):
        given, settings = dict(example), written | {name: each for name, each in QUICK.items() if name in specs}
        name = rng.choice(names + list(example))
        if name == "options":
            spec = specs[rng.choice(list(specs))]
            settings[spec.name] = rng.choice(spec.choices or [*NUMBERS[:7], 1e300, "yes"])
        else:
            given[name] = spoiled(Grid.of(name, example.get(name, rng.choice(data))).rows, rng)
        given["options"] = [list(each) for each in settings.items()]
        yield name, [given.get(each) for each in names]


@pytest.mark.parametrize("name", [name for name, each in declared().items() if each.arguments])
def test_any_cells_give_a_result_or_a_reason(name):
    function = declared()[name]
    for changed, arguments in cases(function):
        result = function.call(*arguments).value
        if isinstance(result, ErrorValue):
            assert "Internal error" not in result.reason, (changed, arguments)
        else:
            cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
            assert all(math.isfinite(cell) if isinstance(cell, float) else cell != "nan" for cell in cells)

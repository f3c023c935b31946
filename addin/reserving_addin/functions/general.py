"""General

Functions about the add-in and its results.
"""

from reserving.errors import ReservingError
from reserving.io.cells import ErrorValue
from reserving.io.grid import Grid
from reserving.labels import as_label
from reserving_addin import __version__
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.functions import declared

NO_NOTES = "No notes."


@worksheet_function("MACK_SE", RAA, "drop_high=1")
def RESERVING_NOTES(
    function_name: str,
    first: Grid | None = None,
    second: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
    fifth: Grid | None = None,
    sixth: Grid | None = None,
    seventh: Grid | None = None,
    eighth: Grid | None = None,
    ninth: Grid | None = None,
    tenth: Grid | None = None,
) -> str:
    """What is doubtful about another function's result, or why it fails, as one text.

    Args:
        function_name: The function's name, in quotes.
        first: Its first argument.
        second: Its second argument.
        third: Its third argument.
        fourth: Its fourth argument.
        fifth: Its fifth argument.
        sixth: Its sixth argument.
        seventh: Its seventh argument.
        eighth: Its eighth argument.
        ninth: Its ninth argument.
        tenth: Its tenth argument.
    """
    function = declared().get(function_name.upper())
    if function is None:
        raise ReservingError(f"There is no function '{function_name}'. Give a name such as \"MACK_SE\".")
    given = [first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth]
    while given and given[-1] is None:
        given.pop()
    outcome = function.call(*given)
    if isinstance(outcome.value, ErrorValue):
        return outcome.value.reason
    return "\n".join(outcome.notes) or NO_NOTES


@worksheet_function((("Check the tail.",), (NO_NOTES,), ("Check the tail.",)), "Auto")
def RESERVING_JOIN_NOTES(notes: Grid, heading: Grid | None = None) -> str:
    """Several cells of notes as one text, with each note once and on a line of its own.

    Args:
        notes: The cells or text.
        heading: A name to put before each note that does not begin with it.
    """
    name = "" if heading is None else str(as_label(heading.rows[0][0]))
    lines = (line.strip() for row in notes.rows for cell in row for line in str(cell or "").splitlines())
    kept = dict.fromkeys(line for line in lines if line not in ("", NO_NOTES))
    return " \n".join(line if line.startswith(name) else f"{name}: {line}" for line in kept or [NO_NOTES])


@worksheet_function()
def RESERVING_VERSION() -> str:
    """The version of the Python package that answers the formulas."""
    return __version__

"""The process that answers Calc: a JSON line ``[name, arguments]`` in, and its value out, or null for a failure."""

import json
import sys

from cachetools import LRUCache, cached

from reserving.io.cells import ErrorValue
from reserving_addin.functions import declared

_REMEMBERED_BYTES = 32 * 2**20


def serve() -> None:
    """Say that we are ready, then answer until Calc closes the pipe."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    answers.write(b"%d functions\n" % len(declared()))
    answers.flush()
    for request in sys.stdin.buffer:
        answers.write(_exchange(request)[1])
        answers.flush()


# Many cells of an exhibit each pick one item from the same call. The request is kept so that its size counts.
@cached(LRUCache(_REMEMBERED_BYTES, getsizeof=lambda lines: 200 + sum(map(len, lines))))
def _exchange(request: bytes) -> tuple[bytes, bytes]:
    # An error inside a computed array arrives as NaN, which must not pass for a blank.
    name, arguments = json.loads(request, parse_constant=lambda _: ErrorValue("#VALUE!"))
    function = declared().get(name)
    while arguments and arguments[-1] is None:
        arguments.pop()
    value = function.call(*arguments).value if function else None
    return request, json.dumps(None if isinstance(value, ErrorValue) else value).encode("ascii") + b"\n"

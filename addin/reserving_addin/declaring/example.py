"""A function's example arguments, which the reference, the self-test and the host tests all use."""

from dataclasses import dataclass

from reserving import datasets
from reserving.io.grid import Rows


@dataclass(frozen=True)
class Data:
    """A shipped data set as a range: whole with its header, or the named columns without it."""

    name: str
    columns: tuple[str, ...] = ()

    @property
    def rows(self) -> Rows:
        header, *body = everything = datasets.rows(self.name)
        if not self.columns:
            return everything
        return tuple(tuple(row[header.index(column)] for column in self.columns) for row in body)

    def __str__(self) -> str:
        return "_".join(self.columns) or self.name.rpartition("/")[2]


# A number, text, literal rows, or a data set.
ExampleArgument = float | str | Rows | Data

RAA = Data("mack/raa_incurred")

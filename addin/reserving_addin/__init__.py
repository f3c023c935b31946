"""The spreadsheet side of the reserving library: worksheet functions, exhibits and their hosts."""

from reserving import __version__

__all__ = ["__version__"]

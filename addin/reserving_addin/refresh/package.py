"""An xlsx file as its parts. A part that is not replaced is written back byte for byte."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from reserving.errors import ReservingError
from reserving.io.files import MAX_UNPACKED_BYTES

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Link(NamedTuple):
    """A relationship. ``kind`` is the last word of its type, such as ``worksheet``."""

    id: str
    kind: str
    part: str


@dataclass
class Package:
    path: Path
    original: bytes
    parts: dict[str, bytes]

    @classmethod
    def open(cls, path: Path) -> Package:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise ReservingError(f"Cannot read {path}: {error.strerror}. Check its name.") from error
        if content.startswith(_COMPOUND_FILE):
            raise ReservingError(f"{path} has a password, or is an old .xls file. Save it as .xlsx with no password.")
        with reading(path), zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size > MAX_UNPACKED_BYTES:
                raise ReservingError(
                    f"{path} unpacks to {size / 2**20:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // 2**20} MB. "
                    "Move its largest sheets to another workbook."
                )
            if any(entry.flag_bits & 1 for entry in archive.infolist()):
                raise ReservingError(f"{path} has a password. Save it as .xlsx with no password.")
            # Reading by the stated size holds a part that understates it to the limit.
            return cls(path, content, {e.filename: archive.open(e).read(e.file_size + 1) for e in archive.infolist()})

    def xml(self, part: str) -> bytes:
        """A part as UTF-8, which it nearly always is already."""
        content = self.parts[part]
        if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
            content = re.sub(r"(?i)utf-16", "UTF-8", content.decode("utf-16"), count=1).encode()
        if b"<!DOCTYPE" in content:
            raise ValueError("No part of a workbook declares a document type.")
        return content

    def tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.xml(part))

    def links(self, part: str) -> list[Link]:
        """The parts that ``part`` refers to; the package itself is ``""``."""
        if links_part(part) not in self.parts:
            return []
        found = []
        for link in self.tree(links_part(part)):
            target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), unquote(link.attrib["Target"])))
            found.append(Link(link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], target.lstrip("/")))
        return found

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part) if link.kind == kind]

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in self.parts.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return file.getvalue()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Whatever is malformed within the block becomes one line about the file."""
    malformed = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ExpatError, ElementTree.ParseError)
    try:
        yield
    except ReservingError:
        raise
    except (*malformed, LookupError, ValueError) as error:
        raise ReservingError(
            f"{path} is damaged, or is not an .xlsx or .xlsm workbook. Open it in Excel and save it as one."
        ) from error


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def decoded(text: str) -> str:
    """A workbook writes a character that XML forbids as ``_x000D_``."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def encoded(text: str) -> str:
    return escape(_NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text), quote=False)

"""Open a capture file, tell its format from its content, and read it in blocks of bounded size."""

import io
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from ledd.base.errors import LeddError
from ledd.capture.csv_rows import read_csv
from ledd.capture.sigrok import ZIP_ERRORS, read_session
from ledd.capture.trace import MAX_BYTES, Trace, damaged, too_large
from ledd.capture.vcd import read_vcd

BLOCK_CHARS = 1 << 18
MAX_DIRECTORY_BYTES = 2 << 20
_FORMATS = "Save the capture as a sigrok session (.sr), or export it as VCD or CSV."


class _BoundedReader(io.BufferedReader):
    """Refuses long reads, because zipfile takes a zip's whole directory into memory."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > MAX_DIRECTORY_BYTES:
            raise too_large(f"its zip directory is larger than {MAX_DIRECTORY_BYTES >> 20} MiB")
        return super().read(size)


def load(path: Path, channel: str | None = None, sample_hz: float | None = None) -> Trace:
    """Read one channel of a capture file, by number or name; by default the first with data."""
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise LeddError("bad_path", "it is not a regular file. Name the capture's file.")
        if size > MAX_BYTES:
            raise too_large(
                f"it is larger than {MAX_BYTES >> 20} MiB",
                "Capture a shorter time, or save it as a sigrok session (.sr), which is much smaller.",
            )
        with _BoundedReader(io.FileIO(path)) as file:
            return read(file, channel, sample_hz)
    except OSError as error:
        raise LeddError("bad_path", f"cannot read it: {error.strerror}. Check the path.") from None


def read(file: IO[bytes], channel: str | None = None, sample_hz: float | None = None) -> Trace:
    """Read one channel of an open capture."""
    magic = file.read(4)
    file.seek(0)
    if magic in (b"PK\3\4", b"PK\5\6"):
        try:
            with ZipFile(file) as archive:
                return read_session(archive, channel, sample_hz)
        except (*ZIP_ERRORS, OSError):
            raise damaged("it begins as a sigrok session, but does not unpack") from None

    blocks = _text_blocks(io.TextIOWrapper(file, _encoding(magic), errors="replace"))
    if not (head := next(blocks, "").lstrip("\ufeff")):
        raise LeddError("bad_capture", f"it is empty. {_FORMATS}")
    is_vcd = re.search(r"\$(date|version|comment|timescale|scope|var)\s", head)
    return (read_vcd if is_vcd else read_csv)(chain([head], blocks), channel, sample_hz)


def _encoding(magic: bytes) -> str:
    """Tell UTF-16 by its byte-order mark, or else by the zero byte of the first character."""
    if magic[:2] == b"\xff\xfe" or magic[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if magic[:2] == b"\xfe\xff" or magic[:1] == b"\0" else "utf-8"


def _text_blocks(text: IO[str]) -> Iterator[str]:
    """Yield blocks of whole lines."""
    while block := text.read(BLOCK_CHARS):
        rest = text.readline(BLOCK_CHARS)
        if "\0" in block or len(rest) == BLOCK_CHARS:
            raise LeddError("bad_capture", f"it is neither a sigrok session nor lines of text. {_FORMATS}")
        yield block + rest

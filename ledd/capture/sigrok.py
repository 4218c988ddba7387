"""Read a sigrok session (.sr): a zip of `metadata` and the raw samples, whole or in numbered chunks."""

import re
import zlib
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import numpy as np

from ledd.base.errors import LeddError
from ledd.capture.rate import no_rate, parse_hz, to_trace
from ledd.capture.trace import MAX_BYTES, MAX_CHANNELS, EdgeCollector, Trace, damaged, too_large

BLOCK_BYTES = 1 << 18
ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)
"""What zipfile raises on a damaged or encrypted archive."""


def read_session(archive: ZipFile, channel: str | None, sample_hz: float | None) -> Trace:
    if "metadata" not in archive.namelist():
        raise LeddError(
            "bad_capture",
            "it is a zip file, but no sigrok session. Unpack it, or export the capture as CSV or VCD.",
        )
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(f"it unpacks to more than {MAX_BYTES >> 20} MiB")
    # zipfile bounds its memory for these two methods only, and sigrok uses no other.
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in archive.infolist()):
        raise damaged("it is not packed as sigrok packs a session")
    with archive.open("metadata") as file:
        lines = file.read(1 << 16).decode(errors="replace").splitlines()
    keys = {key.strip(): value.strip() for key, _, value in (line.partition("=") for line in lines)}

    probes = {bit: keys[key] for bit in range(MAX_CHANNELS) if (key := f"probe{bit + 1}") in keys}
    edges, bits = EdgeCollector(list(probes.values()), channel), list(probes)
    unit = {str(size): size for size in range(1, MAX_CHANNELS // 8 + 1)}.get(keys.get("unitsize", "1"))
    if unit is None:
        raise damaged("its metadata has no valid unitsize")
    if not (hz := sample_hz or parse_hz(keys.get("samplerate", ""))):
        raise no_rate()

    # A session may name more probes than its samples have room for.
    watched = [number for number in edges.watched if bits[number] < 8 * unit]
    count = 0
    for block in _blocks(archive, _chunks(archive, keys.get("capturefile", "logic-1")), unit):
        samples = np.frombuffer(block, np.uint8).reshape(-1, unit)
        changes = np.append(0, np.flatnonzero((samples[1:] != samples[:-1]).any(axis=1)) + 1)
        changed, times = samples[changes], changes + float(count)
        for number in watched:
            byte, bit = divmod(bits[number], 8)
            edges.add(number, changed[:, byte] & (1 << bit) != 0, times)
        count += len(samples)
    return to_trace(edges, (0, count), 1e9 / hz, hz)


def _chunks(archive: ZipFile, stem: str) -> list[ZipInfo]:
    """Return the members that contain samples, in order. Version 1 has one, without a number."""
    pattern = re.compile(re.escape(stem) + r"(?:-(\d{1,9}))?")
    chunks = {int(m[1] or 1): each for each in archive.infolist() if (m := pattern.fullmatch(each.filename))}
    if not chunks or sorted(chunks) != list(range(1, len(chunks) + 1)):
        raise damaged("samples are missing from it")
    return [chunks[number] for number in sorted(chunks)]


def _blocks(archive: ZipFile, chunks: list[ZipInfo], unit: int) -> Iterator[bytes]:
    """Yield whole samples, also where a chunk ends inside one."""
    rest = b""
    for chunk in chunks:
        with archive.open(chunk) as file:
            while more := file.read(BLOCK_BYTES):
                rest += more
                if whole := len(rest) - len(rest) % unit:
                    yield rest[:whole]
                    rest = rest[whole:]

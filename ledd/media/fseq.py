"""FSEQ, the shows of xLights and FPP. They are read a frame at a time, so their length costs no memory."""

import io
import struct
import zlib
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import IO, Any, NamedTuple

from ledd.base.errors import LeddError
from ledd.base.optional import import_extra
from ledd.media.playback import Timed

MAX_FRAME_BYTES = 4 << 20
MAX_UNPACKED_BYTES = 32 << 30
_CHUNK_BYTES = 1 << 16
_HEADER = struct.Struct("<4xHxB2xIIBx")
PLAIN, ZSTD, ZLIB = range(3)


class Block(NamedTuple):
    frames: int
    start: int
    size: int


def _damaged(why: str) -> LeddError:
    return LeddError("bad_file", f"this show is damaged or cut short: {why}. Render or copy it again.")


class _Part(io.RawIOBase):
    """A stretch of a file, from where that is now."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._left = file, size

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(min(self._left, size if size >= 0 else _CHUNK_BYTES))
        self._left -= len(data)
        return data


def _zlib_reader(part: _Part) -> Callable[[int], bytes]:
    stream = zlib.decompressobj()

    def read(size: int) -> bytes:
        while not stream.eof:
            packed = stream.unconsumed_tail or part.read()
            if (data := stream.decompress(packed, size)) or not packed:
                return data
        return b""

    return read


class Show:
    """An FSEQ file of version 1 or 2. All that can be checked without unpacking it is checked at once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._file_size = file, file.seek(0, io.SEEK_END)
        file.seek(0)
        start, version, stated_channels, self.count, step_ms = _HEADER.unpack(self._take(_HEADER.size))
        if version not in (1, 2):
            raise LeddError("bad_file", f"this is FSEQ version {version}. Save it as version 1 or 2.")
        self.frame_s = step_ms / 1000
        self._packing, table, sparse = self._tables() if version == 2 else (PLAIN, [], [])
        self.ranges = sparse or [range(stated_channels)]
        """The channels that each frame stores, end to end, counted from 0."""
        # Some versions of xLights state the whole show's channels, though they store only the ranges.
        self.channels = sum(span.stop - span.start for span in self.ranges)
        if not (self.channels and self.count and step_ms):
            raise _damaged("it has no channels, no frames or no frame time")
        if start < file.tell() or self.channels > stated_channels:
            raise _damaged("its header contradicts itself")
        if self.channels > MAX_FRAME_BYTES or self.channels * self.count > MAX_UNPACKED_BYTES:
            raise LeddError(
                "too_large",
                f"this show has {self.count:,} frames of {self.channels:,} channels. The limits are "
                f"{MAX_FRAME_BYTES:,} channels and {MAX_UNPACKED_BYTES >> 30} GiB unpacked. "
                "Export only this Pi's part.",
            )
        self._blocks = self._find_blocks(start, [entry for entry in table if entry[1]])

    def _tables(self) -> tuple[int, list[tuple[int, int]], list[range]]:
        """Read version 2's compression, its table of blocks and its sparse ranges."""
        packing, blocks, ranges, _ = self._take(4)
        blocks |= packing >> 4 << 8
        if blocks or ranges:  # without tables, the frames may start in place of the show's identifier
            self._take(8)
        table = list(struct.iter_unpack("<II", self._take(8 * blocks)))
        return packing & 15, table, [self._range() for _ in range(ranges)]

    def _take(self, size: int) -> bytes:
        if len(data := self._file.read(size)) < size:
            raise _damaged("it ends inside its header")
        return data

    def _range(self) -> range:
        first, count = (int.from_bytes(self._take(3), "little") for _ in range(2))
        return range(first, first + count)

    def _find_blocks(self, start: int, table: list[tuple[int, int]]) -> list[Block]:
        if self._packing == PLAIN:
            table = [(0, self.count * self.channels)]
        elif self._packing not in (ZSTD, ZLIB):
            raise LeddError(
                "bad_file", "this show's compression is unknown. Save it with zstd, zlib or none."
            )
        elif not table:  # FPP plays the rest of the file as one block
            table = [(0, max(1, self._file_size - start))]
        firsts, sizes = [first for first, _ in table], [size for _, size in table]
        if firsts[:1] != [0] or firsts != sorted(firsts) or firsts[-1] > self.count:
            raise _damaged("its table of blocks is out of order")
        if (end := start + sum(sizes)) > self._file_size:
            raise _damaged(f"it has {self._file_size:,} bytes of {end:,}")
        counts = (after - first for first, after in zip(firsts, [*firsts[1:], self.count], strict=True))
        return list(map(Block, counts, accumulate(sizes, initial=start), sizes))

    def channels_within(self, first: int, size: int) -> int:
        return sum(max(0, min(first + size, span.stop) - max(first, span.start)) for span in self.ranges)

    def frames(self, first: int, size: int) -> Iterator[Timed]:
        """Yield `size` channels of each frame, from channel `first`, counted from 0. Missing ones are 0."""
        copies = []
        for span, at in zip(self.ranges, accumulate(map(len, self.ranges), initial=0), strict=False):
            low, high = max(first, span.start), min(first + size, span.stop)
            if low < high:
                copies.append(
                    (slice(low - first, high - first), slice(at + low - span.start, at + high - span.start))
                )
        if not copies:
            low, high = min(span.start for span in self.ranges) + 1, max(span.stop for span in self.ranges)
            raise LeddError(
                "out_of_range",
                f"this show has nothing for channels {first + 1} to {first + size}. Its channels lie from "
                f"{low} to {high}: give one of them as --start-channel.",
            )
        window = bytearray(size)
        for stored in self._stored_frames():
            for into, source in copies:
                window[into] = stored[source]
            yield Timed(bytes(window), self.frame_s)

    def _stored_frames(self) -> Iterator[bytearray]:
        zstd: Any = (
            import_extra("zstandard", "media", "A show packed with zstd") if self._packing == ZSTD else None
        )
        failure: type[Exception] = zstd.ZstdError if zstd else zlib.error
        for block in self._blocks:
            self._file.seek(block.start)
            part = _Part(self._file, block.size)
            read: Callable[[int], bytes] = part.read
            if zstd:
                read = zstd.ZstdDecompressor().stream_reader(part, _CHUNK_BYTES, read_across_frames=True).read
            elif self._packing == ZLIB:
                read = _zlib_reader(part)
            try:
                for _ in range(block.frames):
                    frame = bytearray()
                    while len(frame) < self.channels:
                        if not (data := read(self.channels - len(frame))):
                            raise _damaged("a block has too few frames")
                        frame += data
                    yield frame
            except failure:
                raise _damaged("a block cannot be unpacked") from None

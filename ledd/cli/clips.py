"""The files that `ledd play` is given, as frames for one target. A file is open only while it is read."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from ledd.base.errors import LeddError
from ledd.base.optional import import_extra
from ledd.media.kinds import SIGNATURE_BYTES, decoder_for
from ledd.media.playback import Timed

if TYPE_CHECKING:
    from ledd.protocol.status import TargetStatus

MEMINFO = Path("/proc/meminfo")


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, and name it in any error that reading it raises."""
    if path.exists() and not path.is_file():
        raise LeddError(
            "bad_file", f"{path} is not a plain file. For raw frames from a pipe, use `ledd stream`."
        )
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise LeddError("bad_file", f"cannot read {path}: {error.strerror}.") from None
    except LeddError as error:
        raise LeddError(error.code, f"{path}: {error.message}") from None


def _free_bytes() -> float:
    """Return the memory that can be had without swapping, or infinity if the system does not say."""
    try:
        found = re.search(r"MemAvailable: *(\d+) kB", MEMINFO.read_text())
    except OSError:
        return math.inf
    return 1024 * int(found[1]) if found else math.inf


def kind_of(path: Path) -> str:
    with _opened(path) as file:
        kind = decoder_for(file.read(SIGNATURE_BYTES))
    if kind is None:
        fix = (
            "Render it in xLights, and play the .fseq file"
            if path.suffix == ".xsq"
            else "For a video, use ffmpeg and `ledd stream`"
        )
        raise LeddError("bad_file", f"{path} is not a GIF, PNG, WebP, JPEG or FSEQ file. {fix}.")
    return kind


@dataclass(frozen=True)
class ShowFile:
    """An xLights show, of which `size` channels from `first` go to the target."""

    path: Path
    target: str
    first: int
    size: int

    def check(self) -> None:
        from ledd.media.fseq import Show

        with _opened(self.path) as file:
            show = Show(file)
            next(show.frames(self.first, self.size))
        if (stored := show.channels_within(self.first, self.size)) < self.size:
            click.echo(
                f"{self.path} has {stored} of the {self.size} channels of {self.target}. The rest stay dark.",
                err=True,
            )

    def frames(self) -> Iterator[Timed]:
        from ledd.media.fseq import Show

        with _opened(self.path) as file:
            yield from Show(file).frames(self.first, self.size)


@dataclass(frozen=True)
class PictureFile:
    """An animation, or a still picture that lasts for `still_s`."""

    path: Path
    kind: str
    target: "TargetStatus"
    stretch: bool
    still_s: float

    def check(self) -> None:
        self.frames()

    def frames(self) -> list[Timed]:
        images = import_extra("ledd.media.images", "media", "Showing a picture")
        matrix = self.target["matrix"]
        size = (matrix["width"], matrix["height"]) if matrix else (self.target["count"], 1)
        stretch = self.stretch or not matrix
        with _opened(self.path) as file:
            frames: list[Timed] = images.read_frames(file, self.kind, size, stretch, _free_bytes())
        return frames if len(frames) > 1 else [Timed(frames[0].data, self.still_s)]

"""Read a token or a password from its file."""

from pathlib import Path

from ledd.base.errors import LeddError
from ledd.config.text import decode_text

MAX_SECRET_BYTES = 4096


class Unreadable(LeddError):
    """This user may not read a file, which the daemon's user still might."""


def read_secret(path: str) -> str:
    """Return the file's first line. It may be saved in any of the ways that a config file may."""
    try:
        with Path(path).open("rb") as file:
            text, guessed = decode_text(file.read(4 * MAX_SECRET_BYTES))
    except PermissionError:
        raise Unreadable(
            "bad_config", f"no permission to read {path}. The daemon's user must have it."
        ) from None
    except OSError as error:
        raise LeddError(
            "bad_config", f"cannot read {path}: {error.strerror}. Put the secret there."
        ) from None
    secret = next(iter(text.replace("\r", "\n").split("\n"))).strip()[:MAX_SECRET_BYTES]
    if not secret:
        raise LeddError("bad_config", f"{path} is empty. Put the secret on its first line.")
    if "\0" in secret or (guessed and not secret.isascii()):  # a wrong guess would give another secret
        raise LeddError("bad_config", f"{path} is not Unicode text. Save it as UTF-8.")
    return secret

"""Tell a file's kind from its first bytes."""

import re

SIGNATURE_BYTES = 16
_ACCEPTED = {
    "GIF": rb"GIF8[79]a",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "WEBP": rb"RIFF....WEBP",
    "JPEG": rb"\xff\xd8\xff",
    "FSEQ": rb"[PF]SEQ",
}
# These are long enough that raw pixels do not match by chance. A JPEG's three bytes are also a pale pink.
_CERTAIN = _ACCEPTED | {
    "JPEG": rb"\xff\xd8\xff(\xe0..JFIF|\xe1..Exif|\xe2..ICC_|\xee..Adobe|\xfe..Lavc|\xdb\x00[\x43\x84]\x00)",
    "FSEQ": rb"[PF]SEQ...[\x00-\x09]",
}


def decoder_for(start: bytes) -> str | None:
    """Return the kind whose decoder accepts a file that starts like this."""
    return _match(_ACCEPTED, start)


def file_kind(start: bytes) -> str | None:
    """Return the kind of file that bytes surely are, where they could also be raw pixels."""
    return _match(_CERTAIN, start)


def _match(signatures: dict[str, bytes], start: bytes) -> str | None:
    return next((kind for kind, pattern in signatures.items() if re.match(pattern, start, re.DOTALL)), None)

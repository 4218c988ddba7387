"""Tell a file's kind from its first bytes."""

import re

SIGNATURE_BYTES = 16
# They are long enough that raw pixels do not match by chance.
_SIGNATURES = {
    "GIF": rb"GIF8[79]a",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "WEBP": rb"RIFF....WEBP",
    "JPEG": rb"\xff\xd8\xff(\xe0..JFIF|\xe1..Exif|\xe2..ICC_|\xee..Adobe|\xdb\x00[\x43\x84]\x00)",
    "FSEQ": rb"[PF]SEQ...[\x00-\x09]",
}


def file_kind(start: bytes) -> str | None:
    return next((kind for kind, pattern in _SIGNATURES.items() if re.match(pattern, start, re.DOTALL)), None)

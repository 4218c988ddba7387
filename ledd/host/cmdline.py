"""Read and change the kernel's command line, cmdline.txt, word by word. No I/O."""

import re

# The kernel splits at white space outside double quotes.
_WORD = re.compile(r'(?:[^\s"]|"[^"]*(?:"|$))+', re.ASCII)
# ledd's setting, with the slips that people make: a wrong letter, or spaces around the sign.
_NAME = r"spidev[._]buff?(er)?_?siz?e?"
_SETTING = re.compile(rf"{_NAME}(=[^\"]*|=\"[^\"]*\")?", re.ASCII | re.IGNORECASE)
_SPACED_SETTING = re.compile(rf"{_NAME}(\s+=\s*|=\s+)[0-9]{{4,}},?(?!\S)", re.ASCII | re.IGNORECASE)


def kernel_words(cmdline: str) -> list[str]:
    """Return the words that the kernel takes. The firmware reads one line, and `--` starts init's words."""
    words = _WORD.findall(cmdline.partition("\n")[0])
    return words[: words.index("--")] if "--" in words else words


def booted_bufsiz(cmdline: str) -> int | None:
    """Return the `bufsiz` that this command line sets, if it sets one."""
    sizes = [word.partition("=")[2] for word in kernel_words(cmdline) if word.startswith("spidev.bufsiz=")]
    return int(sizes[-1]) if sizes and all(re.fullmatch("[0-9]{1,9}", size) for size in sizes) else None


def _split(line: str) -> list[tuple[str, str]]:
    """Return each word that is not ledd's setting, with the white space before it."""
    kept, at = [], 0
    while word := _WORD.search(line, at):
        if spaced := _SPACED_SETTING.match(line, word.start()):
            word = spaced
        elif not _SETTING.fullmatch(word[0]):
            kept.append((line[at : word.start()], word[0]))
        at = word.end()
    return kept


def other_words(cmdline: str) -> list[list[str]]:
    """Return the words that are not ledd's setting, for each line that has any."""
    return [words for line in cmdline.split("\n") if (words := [word for _, word in _split(line)])]


def raise_bufsiz(cmdline: str, size: int = 65_536) -> str:
    """Put ledd's setting on the first line, and remove misspelt or misplaced attempts at it."""
    lines = []
    for number, line in enumerate(re.split(r"(?<=\n)", cmdline)):
        text = line.rstrip("\r\n")
        pieces = _split(text)
        if number == 0:
            at = next((at for at, (_, word) in enumerate(pieces) if word == "--"), len(pieces))
            pieces.insert(at, (" ", f"spidev.bufsiz={size}"))
        if pieces or not _WORD.search(text):
            joined = "".join((space or " ") + word for space, word in pieces)
            lines.append(joined.lstrip(" \t") + line[len(text) :])
    return "".join(lines)

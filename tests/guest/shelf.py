"""A member at a terminal, who has a shelf of 144 SK6812 RGBW and says what its LEDs show."""

import os
import pty
import re
import select

from tests.guest.inside import forget, frames
from tests.rig.datasheets import colors

COUNT = 144
NAMES = ("red", "green", "blue", "white")
PATIENCE_S = 900
FACTS = {
    "label say": "SK6812 RGBW",
    "how long is it": "2 m",  # which setup takes for 120 LEDs
    "power supply give": "5 V 3 A",
    "Make these changes": "",
    "form a matrix": "",
    "Match its white": "",
    "page for phones": "",
    "want that API": "",
    "Home Assistant": "",
}


class Shelf:
    def __init__(self):
        self._latched = [(0, 0, 0, 0)] * COUNT

    def pixels(self):
        """What the LEDs hold. A short frame leaves the rest as they were."""
        if sent := frames():
            forget()
            new = colors(sent[-1], "grbw")[:COUNT]
            self._latched[: len(new)] = new
        return list(self._latched)

    def answer(self, question):
        for words, answer in FACTS.items():
            if words in question:
                return answer
        seen = [
            "+".join(name for name, level in zip(NAMES, pixel, strict=True) if level) or "dark"
            for pixel in self.pixels()
        ]
        if "What colour is the very last LED" in question:
            return seen[-1]
        truths = {
            "red, green, blue and white, in that order": tuple(seen[:4]) == NAMES,
            "at the far end, red?": seen[-1] == "red",
            "red, with none lit between": seen[-1] == "red" and set(seen[1:-1]) == {"dark"},
        }
        for words, truth in truths.items():
            if words in question:
                return "yes" if truth else "no"
        raise AssertionError(f"an unexpected question: {question}")


def at_a_terminal(command):
    """Run a command as the member, answer its questions, and return all that the terminal showed."""
    pid, terminal = pty.fork()
    if not pid:
        os.execvp("runuser", ["runuser", "-l", "member", "-c", command])
    shelf, screen, answered = Shelf(), b"", 0
    try:
        while True:
            assert select.select([terminal], [], [], PATIENCE_S)[0], "the command hangs"
            try:
                screen += os.read(terminal, 65536)
            except OSError:  # the command has ended
                break
            if question := re.search(rb"[^\n]*\]: $", screen[answered:]):
                answered = len(screen)
                os.write(terminal, f"{shelf.answer(question[0].decode())}\n".encode())
    finally:
        os.close(terminal)
        print(said := screen.decode(errors="replace").replace("\r", ""))
    assert os.waitpid(pid, 0)[1] == 0
    return said

"""Whoever answers the questions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ledd.base.errors import LeddError
from ledd.setup.answers import parse_choice
from ledd.wire.chip_names import bare

T = TypeVar("T")
DONT_KNOW = "I don't know"


class Person:
    """Asks until an answer makes sense. Every question has a default, and None stands for "I don't know"."""

    def __init__(self, say: Callable[[str], None], read: Callable[[str, bool], str]) -> None:
        """`read` takes a prompt and whether the answer is secret, and returns the typed line."""
        self.say = say
        self.read = read

    def ask(self, question: str, parse: Callable[[str], T], default: str | None = None) -> T | None:
        while True:
            typed = self.read(f"{question} [{default or DONT_KNOW}]", False).strip() or default or "?"
            if typed == "?" or bare(typed) in ("idontknow", "dontknow", "idk"):
                return None
            try:
                return parse(typed)
            except (ValueError, LeddError) as error:
                self.say(f"  {error}")

    def choose(self, question: str, answers: Sequence[str], default: str | None = None) -> str | None:
        return self.ask(f"{question} ({', '.join(answers)})", partial(parse_choice, answers=answers), default)

    def agrees(self, question: str, default: bool) -> bool | None:
        answer = self.choose(question, ("yes", "no"), "yes" if default else "no")
        return None if answer is None else answer == "yes"

import string

import numpy as np
import pytest

from ledd import LeddError
from ledd.media.text import draw, scroll

LATIN = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿāăąćčďđēėęěğīłńňőœřśşšţťūůűźżžșț"


def art(text, rows=8):
    return ["".join(".#"[int(lit)] for lit in row) for row in draw(text, rows)[0]]


def test_letters_an_accent_and_the_degree_sign():
    assert art("Hé°", 7) == [
        "#...#....#..#.",
        "#...#...#..#.#",
        "#...#..##...#.",
        "#####.#..#....",
        "#...#.####....",
        "#...#.#.......",
        "#...#..###....",
    ]


@pytest.mark.parametrize("rows", [7, 8])
def test_every_character_is_there_and_has_a_shape_of_its_own(rows):
    characters = string.printable[:94] + LATIN + LATIN.upper() + "ß°€£¿¡"
    assert draw(characters, rows)[1] == ""
    alike = {}
    for character in characters:
        alike.setdefault(tuple(art(character, rows)), set()).add(character)
    assert [each for each in alike.values() if len(each) > 1] == [{"Ð", "Đ"}]


def test_typed_forms_are_taken_and_what_is_missing_is_named():
    assert art("e\u0301 \u201cok\u201d\n\u2026\u2103") == art('é "ok" ...°C')
    assert (art("a雪"), draw("a雪雪", 8)[1]) == (art("a?"), "雪")


def test_a_tall_matrix_gets_whole_multiples_in_its_middle():
    small, large = draw("Ag", 8)[0], draw("Ag", 20)[0]
    assert large.tolist() == np.pad(np.kron(small, np.ones((2, 2), bool)), ((2, 2), (0, 0))).tolist()


def test_text_comes_in_at_the_right_and_leaves_at_the_left():
    frames = list(scroll(draw("|", 7)[0], 3, b"\x09", speed=2))
    assert frames == [(row * 7, 0.025) for row in (b"\0\0\x09", b"\0\x09\0", b"\x09\0\0", b"\0\0\0")]


@pytest.mark.parametrize(
    ("text", "rows", "words"),
    [("a", 6, "7 rows"), (" ", 8, "from 1"), ("a" * 10_001, 8, "10,000")],
    ids=range(3),
)
def test_what_cannot_be_drawn_is_refused(text, rows, words):
    with pytest.raises(LeddError, match=words):
        draw(text, rows)

"""Still text. The font's digits are 4 pixels wide and 7 high, with one pixel between them."""

import numpy as np
import pytest

from ledd.base.errors import LeddError
from ledd.media.sign import Sign


def drawn(text, width, height):
    return Sign(width, height, [text], "").draw(text)


def box(picture):
    """The left, top, width and height of what is lit."""
    rows, columns = np.nonzero(picture)
    return columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1


@pytest.mark.parametrize("height", [7, 8])
def test_a_text_is_centred(height):
    assert box(drawn("88", 15, height)) == (3, 0, 9, 7)


def test_a_text_may_fill_the_whole_width():
    assert box(drawn("88", 9, 8)) == (0, 0, 9, 7)


def test_the_letters_grow_on_a_tall_matrix():
    assert box(drawn("88", 32, 16)) == (7, 0, 18, 14)


def test_the_letters_stay_small_if_large_ones_do_not_fit():
    assert box(drawn("8888", 32, 16)) == (6, 4, 19, 7)


@pytest.mark.parametrize(("text", "width"), [("88 88", 15), ("888\n888", 34)])
def test_a_text_breaks_at_a_space_if_it_must_and_at_a_newline(text, width):
    assert box(drawn(text, width, 16))[3] == 15


def test_digits_narrow_so_that_a_clock_with_seconds_fits_the_usual_matrix():
    assert box(drawn("20:48:56", 32, 8)) == (2, 0, 27, 7)


def test_the_widest_text_sets_the_size_of_all():
    assert box(Sign(32, 16, ["8", "8888"], "").draw("8"))[3] == 7


def test_a_text_that_does_not_fit_is_refused_with_both_sizes_and_the_fix():
    with pytest.raises(LeddError, match=r"needs 11 by 8 pixels, and the matrix has 10 by 8\. Scroll"):
        Sign(10, 8, ["888"], "Scroll")


def test_a_text_that_was_not_foreseen_is_cut_to_the_matrix():
    assert Sign(8, 8, ["8"], "").draw("888").shape == (8, 8)


def test_a_sign_names_what_the_font_lacks():
    assert Sign(32, 8, ["a☃", "b☃"], "").missing == "☃"

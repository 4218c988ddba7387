"""The clock, with the time in the test's hands."""

from contextlib import suppress
from unittest.mock import patch

import pytest

from ledd.base.errors import LeddError
from ledd.media.clock import keep_time, samples


def kept(form, start, seconds, wire_s=0.0, set_by=0):
    """Each text and how long after the start it was sent. The clock is set during the first sleep."""
    passed, offset, shown = 0.0, start, []

    def show(text):
        nonlocal passed
        shown.append((text, round(passed, 3)))
        passed += wire_s

    def sleep(wanted):
        nonlocal passed, offset
        passed, offset = passed + wanted, start + set_by
        if passed > seconds:
            raise KeyboardInterrupt

    with patch("time.time", lambda: offset + passed), suppress(KeyboardInterrupt):
        keep_time(form, show, sleep)
    return shown


def test_the_text_is_sent_only_when_it_changes_and_at_that_moment():
    assert [at for _, at in kept("%H:%M", 6030.25, 100)] == [0, 29.75, 89.75]


def test_a_slow_strip_does_not_make_the_clock_late():
    assert kept("%S", 6000.75, 2.5, wire_s=0.5) == [("00", 0), ("01", 0.5), ("02", 1.25), ("03", 2.25)]


@pytest.mark.parametrize("set_by", [3600, -3600])
def test_a_clock_that_is_set_is_followed_within_a_second(set_by):
    assert [at for _, at in kept("%H:%M", 60_000, 5, set_by=set_by)] == [0, 1]


def test_the_samples_have_the_longest_names():
    assert "Wednesday September PM" in samples("%A %B %p")


def test_a_format_without_a_time_is_refused_with_an_example():
    with pytest.raises(LeddError, match="such as %H:%M"):
        samples("HH:MM")

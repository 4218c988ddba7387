"""What goes on the wire for a frame: all of it, a short frame, a blanking write first, or black in a hold."""

import math
import time
from contextlib import suppress

from ledd.base.pixels import rows
from ledd.config.strips import StripSetup
from ledd.output.clock import SLACK_S, ClockWatch
from ledd.output.darken import Darkener, is_late
from ledd.output.double_buffer import Frame
from ledd.output.hold import SLOW_STRETCH, SLOW_STRETCH_WITHOUT_DMA, Hold
from ledd.output.latched import Latched
from ledd.output.link import BusFault, Link
from ledd.wire.black import black_frame
from ledd.wire.encoder import raw_encoder
from ledd.wire.plan import Plan

# A whole number of LEDs, whether their words have 3, 4 or 6 bytes.
ANY_LED_BYTES = 12
DARKEN_RETRY_S = 0.5
REPEAT_AFTER_S = 0.05


def slow_stretch(strip: StripSetup) -> float:
    return SLOW_STRETCH if strip.dma else SLOW_STRETCH_WITHOUT_DMA


def _clearly_late(strip: StripSetup, elapsed_s: float, wire_s: float) -> bool:
    return strip.may_hold and is_late(elapsed_s - SLACK_S, wire_s, slow_stretch(strip))


def darkener(strip: StripSetup, plan: Plan, channels: int) -> Darkener:
    return Darkener(plan, channels, strip.limit_bytes, strip.slowdown, slow_stretch(strip))


class Transmitter:
    """Keeps one chain in step with the front frame. Only the writer thread calls it."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.held: str | None = None
        """Why the strip is held dark, with the fix. The event loop may read it."""
        self.wire_s = 0.0
        """The wire time of the last frame. The event loop may read it."""
        self.latched = Latched()
        self._strip: StripSetup | None = None
        self._probing = False
        self._hold = Hold()
        self._refresh_at = self._set_clock_at = -math.inf
        self._repeating = False

    @property
    def due_at(self) -> float:
        """When `send` must be called again, even without a new frame."""
        return self.link.retry_at if self.link.fault else min(self._refresh_at, self._hold.probe_at)

    def rest(self) -> None:
        """Note that no more frames come for now. The bus and its clock are judged afresh by the next one."""
        self._strip, self._hold, self.held = None, Hold(), None
        self.link.forget_health()
        self._start_afresh()

    def send(self, frame: Frame, new: bool) -> None:
        """Do what is due. While the bus is down and no retry is due, that is nothing."""
        if frame.strip is not self._strip:
            self._take_up(frame.strip)
        if self.link.fault and time.monotonic() < self.link.retry_at:
            return
        if self.link.fault:
            self._start_afresh()
        try:
            if self._probing and self._hold.wants_probe_before_write(time.monotonic()):
                self._probe(frame.strip)
            if not self.held and (new or time.monotonic() >= self._refresh_at):
                self._show(frame, new)
                if self._probing and time.monotonic() >= self._hold.probe_at:
                    self._probe(frame.strip)
            if self.held and time.monotonic() >= self._refresh_at:
                self._keep_dark(frame)
        except BusFault:  # the link keeps the fault, and the time of the next try
            self.latched = self.latched.failed(frame.pixels)

    def finish(self, frame: Frame, keep: bool) -> None:
        """Make the last writes: the frame if it is to be kept and the clock allows it, or else black."""
        with suppress(BusFault):
            self._start_afresh()
            if keep and self._probing and not self.held:
                self._probe(frame.strip)
            if keep and not self.held:
                self._show(frame, new=True)
                if self._probing:
                    self._probe(frame.strip)
            if self.held:
                self._keep_dark(frame)
            elif not keep:
                self._darkener(frame).darken(self.link)

    def give_up(self, frame: Frame) -> None:
        """Darken the chain after an error in ledd itself, which may have left it showing anything."""
        self.latched, self.link.invert = self.latched.failed(frame.pixels), frame.strip.config.invert
        darkener = self._darkener(frame)
        with suppress(BusFault):
            if not (frame.strip.unpinned and darkener.darken_held(self.link)):
                darkener.darken(self.link)
            self.latched = self.latched.darkened()

    def _start_afresh(self) -> None:
        """Have the next write come at once and reach every LED, since the chain may show anything."""
        self.latched = self.latched._replace(exact=None)
        self._refresh_at = self._set_clock_at = -math.inf

    def _take_up(self, strip: StripSetup) -> None:
        """Take up a strip's settings. Doing this for each frame would leave the bus idle between writes."""
        self._strip, self._probing = strip, strip.may_hold and not strip.unpinned
        self.link.invert = strip.config.invert
        if not self._probing:
            self._hold = Hold()
        longest = self.latched.longest
        if longest and bool(longest.plan.chip.clock_hz) != bool(strip.chip.clock_hz):
            # These chips cannot read the old line code, so as many LEDs are blanked in their own.
            size = longest.words.count * strip.words.word_bytes(strip.order)
            self.latched = self.latched._replace(
                longest=raw_encoder(strip.plan, min(size, strip.most_channels))
            )
        self._update_held(strip)

    def _probe(self, strip: StripSetup) -> None:
        stretch = self.link.probe(strip.plan, strip.limit_bytes, slow_stretch(strip))
        self._hold.probed(stretch, time.monotonic())
        self._update_held(strip)

    def _update_held(self, strip: StripSetup) -> None:
        held = strip.unpinned
        if stretch := self._hold.stretch:
            held = " ".join(strip.explain_slow_bus(stretch))
        if bool(held) != bool(self.held):
            self._start_afresh()
            self.link.clock = ClockWatch()
        self.held = held

    def _show(self, frame: Frame, new: bool) -> None:
        strip, encoder, now = frame.strip, frame.encoder, time.monotonic()
        # The clock and the gain are set again as often as the refresh, and every second without one.
        if (
            now >= self._set_clock_at
            or now >= self._refresh_at
            or strip.gain_setup != self.latched.gain_setup
        ):
            self.link.forget_clock()
            self._set_gain(frame)
            self._set_clock_at = now + (strip.refresh_s or 1)
        if encoder is not self.latched.longest:
            self._blank_beyond(frame)
        data: bytes | memoryview = frame.buffer.whole
        if strip.config.short_frames and (reach := self._reach(frame, now)) < len(frame.pixels):
            data = encoder.cut(frame.buffer, reach)
        else:
            self._refresh_at = now + (strip.refresh_s or math.inf)
        self.wire_s = encoder.plan.wire_s(len(data))
        elapsed_s = self.link.send(data, encoder.plan)
        self.latched = self.latched.written(frame.pixels, encoder)
        if self._probing:
            self._note_lateness(strip, elapsed_s, new)

    def _note_lateness(self, strip: StripSetup, elapsed_s: float, new: bool) -> None:
        self._hold.wrote(is_late(elapsed_s, self.wire_s, slow_stretch(strip)), time.monotonic())
        # The clock may have dipped for this write alone, which no later probe can show. So repeat it, once.
        self._repeating = _clearly_late(strip, elapsed_s, self.wire_s) and (new or not self._repeating)
        if self._repeating:
            self._refresh_at = min(self._refresh_at, time.monotonic() + REPEAT_AFTER_S)
            self.latched = self.latched._replace(exact=None)

    def _set_gain(self, frame: Frame) -> None:
        setup, plan = frame.strip.gain_setup, frame.strip.plan
        if setup:
            if setup != self.latched.gain_setup:  # what the chain has latched was limited for another gain
                self.latched = self.latched._replace(exact=None)
                if longest := self.latched.longest:
                    self.link.send(black_frame(longest.plan, longest.words.size), longest.plan)
            self.link.send(setup, plan)
        self.latched = self.latched._replace(gain_setup=setup)

    def _reach(self, frame: Frame, now: float) -> int:
        """Return how many pixels a short frame must have: up to the last that differs."""
        old = self.latched
        if old.pixels is None or old.exact is not frame.encoder or now >= self._refresh_at:
            return len(frame.pixels)
        last_changed = (old.pixels != frame.pixels).tobytes().rfind(1)
        return max(0, last_changed) // int(frame.pixels.shape[1]) + 1

    def _blank_beyond(self, frame: Frame) -> None:
        """If frames have become shorter, send this one once at the old length, with black after it."""
        longest, encoder = self.latched.longest, frame.encoder
        if longest and longest.words.size > (size := encoder.words.size):
            # An LED that the new frames reach only in part would keep what it gets here.
            old_word, word = longest.words.uniform_bytes, encoder.words.uniform_bytes
            if longest.plan.chip != encoder.plan.chip or not (old_word and word):
                size = 0
            elif not old_word == word > 1:
                size -= size % math.lcm(old_word, ANY_LED_BYTES)
            words = (
                encoder.to_words(frame.pixels)[:size] + longest.plan.black_words(longest.words.size)[size:]
            )
            data = raw_encoder(longest.plan, len(words)).to_bytes(rows(words, 1))
            elapsed_s = self.link.send(data, longest.plan)
            if _clearly_late(frame.strip, elapsed_s, longest.plan.wire_s(len(data))):
                return  # a slow clock may have lit those LEDs, so they are still to be blanked
        self.latched = self.latched._replace(longest=encoder)

    def _darkener(self, frame: Frame) -> Darkener:
        encoders = (frame.encoder, self.latched.longest or frame.encoder)
        longest = max(encoders, key=lambda encoder: encoder.words.size)
        return darkener(frame.strip, longest.plan, longest.words.size)

    def _keep_dark(self, frame: Frame) -> None:
        darkener = self._darkener(frame)
        dark = darkener.darken_held(self.link, self._hold.stretch if self._hold.slow_now else None)
        if not dark and self.latched.longest:  # the clock is right just now, and ledd has lit the chain
            darkener.darken(self.link)
            dark = True
        self.latched = self.latched.darkened()
        wait_s = (frame.strip.refresh_s or math.inf) if dark else DARKEN_RETRY_S
        self._refresh_at = time.monotonic() + wait_s

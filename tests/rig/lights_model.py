"""What each LED shows according to docs/lights.md, on the layers of docs/picture.md.

Write this from those pages, and never from the daemon's code. A comment that starts with OPEN names a case
that they do not settle.
"""

import math
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import permutations

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
LIGHT = 100
"""The priority at which a light draws."""
AS_ONE_S = 0.25
STREAM_PAUSE_S = 2.5

STRIPS = {"desk": 9, "shelf": 4}
CONFIG_BRIGHTNESS = {"desk": 1, "shelf": 0.8}
ZONES = {
    "left": [("desk", 0, 3)],
    "middle": [("desk", 2, 4)],
    "corner": [("desk", 6, 1), ("shelf", 0, 2)],
}
SPANS = {name: [(name, 0, count)] for name, count in STRIPS.items()} | ZONES
LEDS = {
    name: [(strip, start + step) for strip, start, count in spans for step in range(count)]
    for name, spans in SPANS.items()
}
# OPEN: whose zone a zone over two strips is. It is taken as neither's, and as overlapping both.
ZONES_OF = {name: [] for name in LEDS} | {"desk": ["left", "middle"]}
STRIP_OF = {zone: strip for strip, zones in ZONES_OF.items() for zone in zones}


def shared(one, other):
    return set(LEDS[one]) & set(LEDS[other])


def family(name):
    return [name, *ZONES_OF[name]]


def neighbours(name):
    """The lights that overlap this one, other than its strip and its zones."""
    return [each for each in LEDS if shared(name, each) and each not in (*family(name), STRIP_OF.get(name))]


class LeftOut(Exception):
    """The model cannot tell what the request does, so the test does not send it."""


@dataclass(frozen=True)
class Look:
    color: tuple | None
    brightness: float | None = None


@dataclass(frozen=True)
class Pixel:
    look: Look
    ends_at: float = math.inf
    is_frame: bool = False

    @property
    def lasts(self):
        return not self.is_frame and self.ends_at == math.inf


OFF, UNKNOWN = Pixel(Look(BLACK)), Pixel(Look(None))


@dataclass
class Stream:
    """A notification is a stream that ends with its only frame."""

    ends_at: float
    forced_off: set = field(default_factory=set)


class Lights:
    def __init__(self, now):
        self.now = now
        self.layers = {}
        """Each target and priority has its pixels by LED. The layer that was drawn on last comes last."""
        self.looks, self.timers, self.streams = {}, {}, {}
        self.brightness, self.shares = dict(CONFIG_BRIGHTNESS), dict.fromkeys(ZONES, 1)
        """A zone is in `brightness` only while that takes the place of its share."""
        self.ties = set()
        """The LEDs on which any of the overlapping lights may count as set last."""
        self.recent, self.scene = [], None

    # What the test does.

    def wait_until(self, now):
        while self.next_change <= now:
            self.now = self.next_change
            self._drop(lambda pixel: pixel.ends_at <= self.now)
            for name in [name for name, due in self.timers.items() if due <= self.now]:
                self._turn_off(name, force=True)
                self.recent = []
            self._notice_what_has_gone()
        self.now = now

    def command(self, op, target, **fields):
        self.recent = [each for each in self.recent if self.now - each[0] < AS_ONE_S]
        if op != "light":
            self.recent = []
        narrower = [
            (name, earlier)
            for _, name, earlier, _ in self.recent
            if shared(name, target) and len(LEDS[name]) < len(LEDS[target])
        ]
        if op == "light":
            self.recent.append((self.now, target, fields, dict(self.looks)))
            self._light(target, **self._with_own_look(target, fields))
        else:
            getattr(self, f"_{op}")(target, **fields)
        for name, earlier in sorted(narrower, key=lambda each: -len(LEDS[each[0]])):
            self._light(name, **self._with_own_look(name, earlier))
        self._end_timers_at_zero()
        self._notice_what_has_gone()

    def notify(self, target, color, priority, timeout):
        self.streams[target, priority] = Stream(self.now)
        pixel = Pixel(Look(color), self.now + (timeout or math.inf))
        self._draw(target, dict.fromkeys(LEDS[target], pixel), priority)

    def frame(self, target, colors, priority, timeout, offset=0):
        replaced = self.layers.get((target, priority), {}).values()
        # OPEN: whether a restart brings back a fill that frames have replaced.
        if priority != LIGHT and any(pixel.lasts for pixel in replaced):
            raise LeftOut
        stream = self.streams.get((target, priority))
        if not stream or stream.ends_at <= self.now:
            stream = self.streams[target, priority] = Stream(0)
        stream.ends_at = self.now + (timeout or STREAM_PAUSE_S)
        ends_at = self.now + (timeout or math.inf)
        pixels = {
            led: Pixel(Look(color), ends_at, is_frame=True)
            for led, color in zip(LEDS[target][offset:], colors, strict=False)
        }
        # A script that is hidden altogether cannot take the light's place.
        if priority != LIGHT or not all(self._is_hidden((target, priority), led) for led in pixels):
            self._draw(target, pixels, priority)

    def release(self, target, priority):
        self.layers.pop((target, priority), None)
        if priority == LIGHT:
            # OPEN: whether commands count as one across a release, a scene or a timer. They are taken not to.
            self.recent = []
        else:
            # OPEN: whether this ends a stream. It is taken to, unless the stream is a script.
            self.streams.pop((target, priority), None)
        # OPEN: which later commands count as turning off a light that has only given up its place.
        if any(not self._is_on(name) or set(map(self._lamp, LEDS[name])) == {OFF} for name in self.timers):
            raise LeftOut
        self._notice_what_has_gone()

    def save_scene(self):
        # OPEN: the exact colour in which frames are saved, and whether a layer beneath the lights is.
        if any(not self._is_plain(led) for strip in STRIPS for led in LEDS[strip]):
            raise LeftOut
        places = {name: pixels for (name, priority), pixels in self.layers.items() if priority == LIGHT}
        self.scene = deepcopy((places, self.brightness, self.shares, self.ties))

    def apply_scene(self):
        if not self.scene:
            raise LeftOut
        self.recent = []
        places, brightness, shares, ties = deepcopy(self.scene)
        timers = dict(self.timers)
        for zone in ZONES:
            self._bury(zone)
        for strip in STRIPS:
            self._turn_off(strip)
        for name, pixels in places.items():
            for pixel in {pixel for pixel in pixels.values() if pixel.lasts}:
                if pixel == OFF:
                    self._turn_off(name)
                else:
                    self._give(name, pixel.look)
                    timers = {each: due for each, due in timers.items() if each not in ZONES_OF[name]}
        self.brightness, self.shares, self.ties, self.timers = brightness, shares, ties, timers
        self._end_timers_at_zero()
        self._notice_what_has_gone()

    def restart(self):
        for key, pixels in self.layers.items():
            # OPEN: whether a light whose place a script has taken comes back on, or is off as the layer goes.
            if key[1] == LIGHT and not all(pixel.lasts for pixel in pixels.values()):
                raise LeftOut
        self.recent = []
        for key, stream in self.streams.items():
            lasts = key[1] > LIGHT and any(pixel.lasts for pixel in self.layers.get(key, {}).values())
            self.streams[key] = Stream(self.now, stream.forced_off if lasts else set())
        self._drop(lambda pixel: not pixel.lasts)
        self._notice_what_has_gone()

    # What the test may see.

    @property
    def next_change(self):
        ends = [pixel.ends_at for pixels in self.layers.values() for pixel in pixels.values()]
        return min([math.inf, *ends, *self.timers.values()])

    @property
    def forced_off(self):
        """Each stream that is hidden, with the light that hides it."""
        return {
            (key, name)
            for key, stream in self.streams.items()
            for name in stream.forced_off
            if stream.ends_at > self.now or self.layers.get(key)
        }

    def colors(self, led):
        """The colours that an LED may show, before rounding. None stands for any."""
        zones = [zone for zone in ZONES if led in LEDS[zone]]
        priority, pixel = self._top(led)
        pixels = {pixel}
        if led in self.ties and priority == LIGHT:
            pixels |= {self._own(name, led) for name in [led[0], *zones]}
        if UNKNOWN in pixels:
            return None
        # OPEN: whose brightness an LED in two zones gets.
        gains = {self._gain(name, led[0]) for name in zones or [led[0]]}
        if len(zones) > 1:
            gains |= {self._gain(one, led[0]) * self.shares[other] for one, other in permutations(zones, 2)}
        return {
            tuple(level * (pixel.look.brightness or gain) for level in pixel.look.color)
            for pixel in pixels
            for gain in gains
        }

    def is_uncovered(self, name):
        return all(
            self._top(led) == (LIGHT, self._own(name, led)) and led not in self.ties for led in LEDS[name]
        )

    def may_be_on(self, name):
        """The values that the status may have as `on`."""
        if UNKNOWN in self._shown_of(name):
            return {False, True}
        is_on = self._is_on(name)
        # OPEN: a zone on which a neighbour shows.
        if name in ZONES and any(
            led in self.ties or self._lamp(led) != self._own(name, led) for led in LEDS[name]
        ):
            return {False, True}
        # OPEN: a covered light that is off, that a script lights, or whose cover is dimmed to black.
        if any(self._top(led)[0] not in (LIGHT, None) for led in LEDS[name]):
            has_its_look = all(pixel.lasts for pixel in self._shown_of(name))
            return {is_on and has_its_look and not self._is_at_zero(name), True}
        # OPEN: a light that is off while a script on another target lights some of its LEDs.
        if not all(self._lamp(led).lasts for led in LEDS[name]):
            return {is_on, True}
        return {is_on}

    # Commands.

    def _light(self, name, on=None, color=None, brightness=None, force=False, off_after=None):
        if brightness is not None:
            self._set_brightness(name, brightness)
            for each in family(name):
                self._replace_the_looks_brightness(each)
        if on is False:
            self._turn_off(name, force)
        elif color:
            self._give(name, Look(color))
        elif on:
            self._turn_on(name)
        if on or color:
            self._show_streams(name)
        for each in family(name) if (on or color) and brightness is None else ():
            self._lift_from_zero(each)
        if off_after:
            self.timers[name] = self.now + off_after
        elif off_after == 0:
            self.timers.pop(name, None)

    def _with_own_look(self, name, fields):
        """Rule 6: "on" for a zone means the look of its own that it had before these commands."""
        first = (looks for _, each, _, looks in self.recent if each in (name, STRIP_OF.get(name)))
        look = next(first).get(name)
        if not (fields.get("on") and look) or name in self.looks:
            return fields
        if look.brightness or not look.color:
            raise LeftOut
        return fields | {"color": look.color}

    def _fill(self, name, color, brightness=None):
        if color == BLACK:
            self._turn_off(name)
        else:
            self._give(name, Look(color, brightness))

    def _brightness(self, name, value):
        self._set_brightness(name, value)
        if name in ZONES:
            self.shares[name] = self.brightness.pop(name)

    # Rules 1 to 3.

    def _give(self, name, look):
        self._set(name, Pixel(look))
        self.looks[name] = look
        for zone in ZONES_OF[name]:
            self.looks.pop(zone, None)
            self.timers.pop(zone, None)

    def _look(self, name):
        return self.looks.get(name) or self.looks.get(STRIP_OF.get(name)) or Look(WHITE)

    def _turn_on(self, name):
        # OPEN: whether `on` covers a script, or a layer beneath the light.
        if not all(map(self._is_plain, LEDS[name])):
            raise LeftOut
        if name not in self.looks and STRIP_OF.get(name) not in self.looks:
            self.looks[name] = Look(WHITE)
        has_gaps = OFF in {*self._shown_of(name), *map(self._lamp, LEDS[name])}
        has_script = not all(pixel.lasts for pixel in self._place(name).values())
        if has_gaps or has_script or any(map(self._place, ZONES_OF[name])):
            self._set(name, Pixel(self._look(name)))
        for zone in ZONES_OF[name]:
            if zone in self.looks:
                self._set(zone, Pixel(self.looks[zone]))
        # OPEN: whether `on` makes a light the one that was set last.
        self.ties |= {led for one in family(name) for other in neighbours(one) for led in shared(one, other)}

    def _turn_off(self, name, force=False):
        self._set(name, OFF)
        for each in family(name):
            self.timers.pop(each, None)
        for (target, priority), stream in self.streams.items():
            covers = priority > LIGHT or (priority == LIGHT and stream.ends_at > self.now)
            if force and covers and shared(name, target):
                stream.forced_off.add(name)

    def _set(self, name, pixel):
        for zone in ZONES_OF[name]:
            self._bury(zone)
        self._draw(name, dict.fromkeys(LEDS[name], pixel), LIGHT)
        self.ties -= set(LEDS[name])
        if pixel != OFF and (stream := self.streams.get((name, LIGHT))) and not stream.forced_off:
            stream.ends_at = min(stream.ends_at, self.now + STREAM_PAUSE_S)

    def _bury(self, zone):
        # OPEN: whether the zone's old look counts as lying beneath, and so shows if the strip's goes.
        self._place(zone).update(dict.fromkeys(self._place(zone), UNKNOWN))

    # Rules 4 and 5.

    def _set_brightness(self, name, value):
        for zone in ZONES:
            if zone == name or zone not in self.brightness or not shared(zone, name):
                continue
            if name in STRIPS:
                # OPEN: which of its strips a zone is in proportion to, if theirs differ.
                if len({self.brightness[strip] for strip, _, _ in SPANS[zone]}) > 1:
                    raise LeftOut
                own, strip = self.brightness.pop(zone), self.brightness[name]
                self.shares[zone] = own / strip if own < strip else 1
        self.brightness[name] = value

    def _replace_the_looks_brightness(self, name):
        look = self._look(name)
        if look.brightness:
            self.looks[name] = plain = Look(look.color)
            if self._shown_of(name) == {Pixel(look)} and name in ZONES:
                self._set(name, Pixel(plain))
                self.ties |= {led for other in neighbours(name) for led in shared(name, other)}
            for led, pixel in self._place(name).items():
                if pixel == Pixel(look):
                    self._place(name)[led] = Pixel(plain)

    def _lift_from_zero(self, name):
        if not self._is_at_zero(name):
            return
        # OPEN: whether a brightness of 0 is lifted although the look has its own.
        if self._look(name).brightness:
            raise LeftOut
        if name in STRIPS:
            self._set_brightness(name, CONFIG_BRIGHTNESS[name])
        elif all(self.brightness[strip] == CONFIG_BRIGHTNESS[strip] for strip, _, _ in SPANS[name]):
            self._brightness(name, 1)
        else:
            # OPEN: the config has no brightness for a zone, so it could be its strip's there or by now.
            raise LeftOut

    def _gain(self, name, strip):
        if name in self.brightness:
            return self.brightness[name]
        return self.shares[name] * self.brightness[strip]

    def _is_at_zero(self, name):
        return not any(self._gain(name, strip) for strip, _, _ in SPANS[name])

    def _is_on(self, name):
        pixels = {led: self._own(name, led) for led in LEDS[name]}
        return any(
            pixel != OFF and bool(pixel.look.brightness or self._gain(name, led[0]))
            for led, pixel in pixels.items()
        )

    # Rules 8 to 10.

    def _show_streams(self, name):
        for stream in self.streams.values():
            stream.forced_off -= set(family(name))

    def _is_hidden(self, key, led):
        return key in self.streams and any(led in LEDS[name] for name in self.streams[key].forced_off)

    def _notice_what_has_gone(self):
        for zone in STRIP_OF:
            shown = self._shown_of(zone)
            # OPEN: which look a zone has once it has given up its place and shows its strip's.
            shows_its_strip = zone in self.looks and not self._place(zone) and OFF not in shown
            if UNKNOWN in shown or shows_its_strip:
                self.looks[zone] = UNKNOWN.look
        for name in list(self.timers):
            if not self._is_on(name) or set(map(self._lamp, LEDS[name])) == {OFF}:
                del self.timers[name]

    def _end_timers_at_zero(self):
        for name in self.timers:
            # OPEN: a light of which only a part is dimmed to 0.
            if len({not self._gain(name, strip) for strip, _, _ in SPANS[name]}) > 1:
                raise LeftOut
        self.timers = {name: due for name, due in self.timers.items() if not self._is_at_zero(name)}

    # Layers.

    def _place(self, name):
        return self.layers.get((name, LIGHT), {})

    def _draw(self, target, pixels, priority):
        self.layers[target, priority] = self.layers.pop((target, priority), {}) | pixels

    def _drop(self, goes):
        for pixels in self.layers.values():
            for led in [led for led, pixel in pixels.items() if goes(pixel)]:
                del pixels[led]

    def _top(self, led, targets=LEDS, priorities=range(256)):
        top = None, OFF
        for (target, priority), pixels in self.layers.items():
            if led in pixels and target in targets and priority in priorities and priority >= (top[0] or 0):
                is_light = priority == LIGHT and pixels[led].lasts
                if is_light or not self._is_hidden((target, priority), led):
                    top = priority, pixels[led]
        return top

    def _lamp(self, led):
        """What the LED would show without the other priorities."""
        return self._top(led, priorities=[LIGHT])[1]

    def _own(self, name, led):
        """What the light would show without its neighbours, its zones and other priorities."""
        return self._top(led, [name, STRIP_OF.get(name)], [LIGHT])[1]

    def _shown_of(self, name):
        return {self._own(name, led) for led in LEDS[name]}

    def _is_plain(self, led):
        """Whether the LED shows a light or nothing, apart from what is above the lights."""
        priority, pixel = self._top(led, priorities=range(LIGHT + 1))
        return priority in (LIGHT, None) and pixel.lasts

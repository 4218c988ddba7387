"""The rules of docs/lights.md: `apply` takes the lights and a request, and returns the new states. No I/O."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from ledd.config.setup import Setup
from ledd.control.light_state import BLACK, UNSET, WHITE, WHITE_LED, LightState, Look, States, Toggled
from ledd.control.requests import NO_EFFECT, Light
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import NO_PALETTE
from ledd.effects.pattern import Pattern
from ledd.picture.dimmers import UNDIMMED, Dimmer
from ledd.picture.layout import Layout
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.colors import Color

# These are nothing but their colours, so a colour that is chosen during one is meant to replace it.
_REPLACED_BY_A_COLOR = (None, "rainbow", "gradient", "colorloop")


class Cover(Enum):
    """What a light's LEDs show at its own priority, if that is not what its state says."""

    NONE = auto()
    FRAMES = auto()
    """Frames that give light and have no timeout."""
    PASSING = auto()
    """Black frames, or something with a timeout."""
    TOO_FAINT = auto()
    """Its own colour, which rounds to black."""


class Change(NamedTuple):
    """A `light` request."""

    name: str
    request: Light
    cover: Cover = Cover.NONE
    earlier: LightState | None = None
    """Set if a request for a wider light came together with this one: this light's state before both."""


class Fill(NamedTuple):
    """A `fill` or an `effect` without a timeout, at the lights' priority or beneath it."""

    name: str
    look: Look
    priority: int = DEFAULT_PRIORITY


class Release(NamedTuple):
    name: str


class Dim(NamedTuple):
    """A `brightness` request."""

    name: str
    share: float


class Recall(NamedTuple):
    """A request to apply a scene."""

    states: States


class ToggleOff(NamedTuple):
    """A toggle that finds some of its lights lit."""

    lit: Collection[str]
    dark: Collection[str]


class ToggleBack(NamedTuple):
    """A toggle of lights that a toggle has turned off."""

    names: Collection[str]


Request = Change | Fill | Release | Dim | Recall | ToggleOff | ToggleBack


class Place(NamedTuple):
    """A lasting colour or effect, and where it lies among the layers. The greater of two places is on top."""

    priority: int
    drawn: int
    name: str
    look: Look | None
    """None for black."""


@dataclass
class House:
    """All the lights, and what follows from their states."""

    setup: Setup
    layout: Layout
    beneath: Mapping[str, Place]
    """For each target, its top colour or effect below the lights' priority, such as `on_start`."""
    states: dict[str, LightState]

    def __getitem__(self, name: str) -> LightState:
        return self.states.get(name, UNSET)

    def places(self, names: Iterable[str]) -> Iterable[Place]:
        for name in names:
            if (state := self[name]).on is not None:
                yield Place(DEFAULT_PRIORITY, state.drawn, name, state.look if state.on else None)
            elif name in self.beneath:
                yield self.beneath[name]

    def top(self, name: str) -> Place | None:
        """Return the highest place among the light's own and those of the lights that contain it."""
        return max(self.places([name, *self.layout.containing(name)]), default=None)

    def over(self, name: str) -> list[Place]:
        """Return, from the bottom, the places of overlapping lights that lie above this light's `top`."""
        top = self.top(name)
        return sorted(each for each in self.places(self.layout.overlapping(name)) if not top or each > top)

    def is_on(self, name: str) -> bool:
        """A lit zone does not turn its strip on. But a strip whose every LED is in a dark zone is off."""
        top = self.top(name)
        if not (top and top.look):
            return False
        lit = self.layout.leds[name]
        for place in self.over(name):
            leds = self.layout.leds[place.name] & self.layout.leds[name]
            lit = lit | leds if place.look else lit & ~leds
        return bool(lit)

    def last_look(self, name: str) -> tuple[str, Look]:
        """Return the name of the light that gives this one its look, and the look that it shows when on."""
        if (top := self.top(name)) and top.look:
            return top.name, top.look
        for each in (name, *reversed(self.layout.containing(name))):
            state, on_start = self[each], self.setup.on_start.get(each, BLACK)
            if not state.follows and (state.look or on_start != BLACK):
                return each, state.look or Look(on_start)
        return name, self[name].look or Look(Pattern(self._first_white(name)))

    def _first_white(self, name: str) -> Color:
        target = self.layout.targets[name]
        in_use = all(self.setup.strips[strip].config.white_balance[3] for strip in target.segments)
        return WHITE_LED if in_use and {"r", "w"} <= target.letters else WHITE

    def memory(self, name: str) -> LightState:
        """Return the light's state, with the colour and the effects' settings of what it last showed."""
        own, (giver, look) = self[name], self.last_look(name)
        if giver != name:
            given = self[giver]
            own = replace(own, color=given.color or own.color, effects={**given.effects, **own.effects})
        return own.remembering(look.pattern)

    def dimmer(self, name: str) -> Dimmer:
        strip = self.setup.strips.get(name)
        return self[name].dimmer or (Dimmer(strip.config.brightness) if strip else UNDIMMED)

    def level(self, name: str) -> float:
        """Return the brightness that the light's LEDs get."""
        return self.dimmer(name).apply(self.outer_level(name))

    def configured_level(self, name: str) -> float:
        return max(self.setup.strips[strip].config.brightness for strip in self.layout.targets[name].segments)

    def outer_level(self, name: str) -> float:
        """Return the brightness that a light gets from its brightest strip and the zones around it."""
        strips = self.layout.targets[name].segments
        level = 1.0 if name in strips else max(self.dimmer(strip).level for strip in strips)
        for outer in self.layout.around(name):
            if outer not in strips:
                level = self.dimmer(outer).apply(level)
        return level


def apply(house: House, request: Request) -> House:
    after = replace(house, states=dict(house.states))  # the helpers below change this copy alone
    match request:
        case Change():
            _change(after, request)
        case Fill(name, look, priority) if priority == DEFAULT_PRIORITY:
            _give(after, name, look)
        case Fill(name, look) if look.pattern != BLACK and not house[name].on:
            _note_look(after, name, look)
        case Release(name):
            _remember(after, name)
            _place(after, name, None)
        case Dim(name, share):
            _dim(after, name, Dimmer(share), share=True)
        case Recall(states):
            _recall(after, states)
        case ToggleOff(lit, dark):
            _toggle_off(after, lit, dark)
        case ToggleBack(names):
            _toggle_back(after, names)
    return after


def sets_anew(request: Request) -> bool:
    """Return whether a request turns lights off or gives them a look, which ends what is playing on them."""
    if isinstance(request, Change):
        asked = request.request
        return asked.on is False or bool(asked.color or asked.effect or asked.palette)
    if isinstance(request, Fill):
        return request.priority == DEFAULT_PRIORITY
    return isinstance(request, Recall | ToggleOff)


def ends_timer(before: House, after: House, request: Request, name: str) -> bool:
    """Return whether a request ends the sleep timer of this light."""
    if isinstance(request, Release):  # a script may go on drawing in the light's place
        return False
    if (before.is_on(name) and not after.is_on(name)) or (before.level(name) and not after.level(name)):
        return True
    if isinstance(request, Recall | ToggleOff):
        set_now = [each for each in after.layout.containing(name) if after[each].drawn != before[each].drawn]
        set_itself = after[name].drawn != before[name].drawn
    elif isinstance(request, Change | Fill) and sets_anew(request):
        set_now = [request.name] if request.name in after.layout.containing(name) else []
        set_itself = request.name == name
    else:
        return False
    turned_off = bool(set_now or set_itself) and not after.is_on(name)
    return turned_off or any(after[each].on for each in set_now if each in after.layout.around(name))


def with_saved(house: House, saved: States) -> House:
    """Return the lights with their saved states, beneath whatever has been set since the start."""
    after = replace(house, states=dict(house.states))
    lowest_present = min([0, *(state.drawn for state in house.states.values())])
    highest_saved = max([0, *(state.drawn for state in saved.values())])
    shift = lowest_present - 1 - highest_saved
    for name, state in saved.items():
        if (since := house[name]).drawn > 0:  # a light that was only turned off still has its saved look
            effects = {**state.effects, **since.effects}
            state = replace(
                since,
                look=since.look or state.look,
                color=since.color or state.color,
                effects=effects,
                dimmer=state.dimmer,
                share=state.share,
            )
        elif state.drawn:
            state = replace(state, drawn=state.drawn + shift)
        after.states[name] = state
    for name in house.layout.targets:
        if dimmer := house[name].dimmer:
            _dim(after, name, dimmer, house[name].share)
    return after


def _set(house: House, name: str, **fields: Any) -> None:
    house.states[name] = replace(house[name], **fields)


def _place(house: House, name: str, on: bool | None) -> None:
    """Draw the light's layer above all the others, or with None release it."""
    _set(house, name, on=on, drawn=1 + max([0, *(state.drawn for state in house.states.values())]))
    for each in (name, *house.layout.overlapping(name)):
        if house[each].toggled:
            _set(house, each, toggled=None)


def _remember(house: House, name: str) -> None:
    """Before a light is covered or uncovered, have it and the zones in it note what they show."""
    for each in (name, *house.layout.inside(name)):
        if (top := house.top(each)) and top.look:
            look = top.look if top.name == each else house[each].look
            house.states[each] = replace(house.memory(each), look=look, follows=top.name != each)


def _note_look(house: House, name: str, look: Look) -> None:
    house.states[name] = replace(house.memory(name).remembering(look.pattern), look=look, follows=False)


def _give(house: House, name: str, look: Look, may_join: bool = False) -> None:
    """Give a light and the zones in it a look. Black turns them off."""
    _remember(house, name)
    if look.pattern == BLACK:
        _place(house, name, False)
        return
    _note_look(house, name, look)
    for zone in house.layout.inside(name):
        _set(house, zone, follows=True)
    _show(house, name, may_join)


def _show(house: House, name: str, may_join: bool) -> None:
    look = house[name].look
    if may_join and look and look.pattern.effect:
        # A zone that is to show what its strip does joins in, and does not start a rainbow of its own.
        _place(house, name, None)
        top = house.top(name)
        if top and top.look and top.look.pattern == look.pattern and not house.over(name):
            return
    _place(house, name, True)


def _turn_on(house: House, name: str, look: Look, may_join: bool, dark_zones_too: bool) -> None:
    """Draw a light again, and above it the zones that have a look of their own."""
    inside, last = house.layout.inside(name), house.last_look(name)
    dark = [] if dark_zones_too else [each.name for each in house.over(name) if not each.look]
    _remember(house, name)
    own = [zone for zone in inside if house[zone].look and not house[zone].follows]
    zones = [zone for zone in inside if zone in dark or (zone in own and (zone, house[zone].look) != last)]
    _note_look(house, name, look)
    _show(house, name, may_join)
    for zone in sorted(zones, key=lambda zone: (len(house.layout.around(zone)), house[zone].drawn)):
        _place(house, zone, zone not in dark)


def _change(house: House, change: Change) -> None:
    name, request, cover, earlier = change
    lit, old = house.is_on(name), house.last_look(name)[1]
    keeps_own_look = False
    if request.on and house[name].follows and earlier and earlier.look and not earlier.follows:
        old, keeps_own_look = earlier.look, True
    look = _restyled(house, change, old)
    is_new_look = request.color or request.effect or (look.pattern != old.pattern and (lit or request.on))
    if request.on is False:
        _give(house, name, Look(BLACK))
        if look.pattern not in (old.pattern, BLACK):
            _note_look(house, name, look)
    elif is_new_look or keeps_own_look:
        _give(house, name, look, may_join=earlier is not None and cover is Cover.NONE)
    elif request.on and cover is Cover.FRAMES:
        _turn_zones_on(house, name)
    elif request.on:
        partly_off = any(place.look is None for place in house.over(name))
        if not lit or partly_off or cover is not Cover.NONE or look.brightness != old.brightness:
            _turn_on(house, name, look, may_join=cover is Cover.NONE, dark_zones_too=True)
    elif lit and cover in (Cover.NONE, Cover.TOO_FAINT):
        if look.brightness != old.brightness or (request.brightness and cover is Cover.TOO_FAINT):
            _turn_on(house, name, look, may_join=False, dark_zones_too=False)
    elif not lit and (look.pattern, look.brightness) != (old.pattern, old.brightness):
        _note_look(house, name, look)
        if house[name].on:  # its layer lies hidden, with the old look
            _place(house, name, None)

    if request.brightness is not None:
        _drop_looks_brightness(house, name, redraw=cover in (Cover.NONE, Cover.TOO_FAINT))
        _dim(house, name, Dimmer(request.brightness, absolute=name not in house.setup.strips))
    elif request.turns_on:
        for each in (name, *house.layout.inside(name)):
            if not house.level(each):
                _undim(house, each)


def _turn_zones_on(house: House, name: str) -> None:
    """Turn on the dark zones of a light that shows frames. One with no look of its own shows the frames."""
    for place in house.over(name):
        if not place.look and place.name in house.layout.inside(name):
            state = house[place.name]
            _place(house, place.name, True if state.look and not state.follows else None)


def _drop_looks_brightness(house: House, name: str, redraw: bool) -> None:
    """Have a light's new brightness replace any that came with its look, or with a look of its zones."""
    shown = []
    for each in (name, *house.layout.inside(name)):
        if (look := house[each].look) and look.brightness is not None:
            _set(house, each, look=replace(look, brightness=None))
            shown += [house[each].drawn] if house[each].on and redraw else []
    # What lay above those layers must be drawn again too, to stay above them.
    for each in sorted((name, *house.layout.overlapping(name)), key=lambda each: house[each].drawn):
        if shown and house[each].on is not None and house[each].drawn >= min(shown):
            _place(house, each, house[each].on)


def _restyled(house: House, change: Change, look: Look) -> Look:
    """Return the light's look after a request. What the request leaves out stays as it is."""
    request, memory = change.request, house.memory(change.name)
    pattern = look.pattern
    if change.earlier and request.effect:  # the wider light's request must not cost it its own settings
        memory = replace(memory, effects={**memory.effects, **house[change.name].effects})
        pattern = Pattern(memory.color or WHITE)
    pattern = _merged(pattern, memory, request)
    if request.color or request.effect:
        return Look(pattern)
    brightness = (look.brightness or None) if request.brightness is None else None
    return Look(pattern, look.gamma, brightness, colors=look.colors)


def _merged(pattern: Pattern, memory: LightState, request: Light) -> Pattern:
    effect, color, last_color = request.effect, request.color, memory.color or WHITE
    if effect == NO_EFFECT or (not effect and color and pattern.effect in _REPLACED_BY_A_COLOR):
        return Pattern(color or last_color)
    if not (effect or pattern.effect) and request.palette not in (None, NO_PALETTE):
        effect = "gradient"  # the plainest way to show a palette
    if effect and effect != pattern.effect:
        pattern = memory.effects.get(effect, Pattern(None, effect))
        if not (pattern.palette or EFFECTS[effect].has_own_colors):
            pattern = replace(pattern, color=last_color)
    if not pattern.effect:
        return pattern
    # Home Assistant sends an effect's own colour back when it restores a scene.
    if color and effect and color == EFFECTS[pattern.effect].color:
        pattern = replace(pattern, color=None)
    elif color:
        pattern = replace(pattern, color=color, palette=None)
    if request.palette:
        palette = None if request.palette == NO_PALETTE else request.palette
        pattern = replace(pattern, color=None, palette=palette)
    intensity = pattern.intensity if request.intensity is None else request.intensity
    return replace(pattern, speed=request.speed or pattern.speed, intensity=intensity)


def _dim(house: House, name: str, dimmer: Dimmer, share: bool = False) -> None:
    """Zones whose brightness was absolute follow this light from now on, in the proportion that they had."""
    proportions = {}
    for zone in house.layout.narrower(name):
        if house.dimmer(zone).absolute and (name in house.setup.strips or name in house.layout.around(zone)):
            level, outer = house.level(zone), house.outer_level(zone)
            proportions[zone] = level / outer if level < outer else 1
    for zone, proportion in proportions.items():
        _set(house, zone, dimmer=Dimmer(proportion))
    _set(house, name, dimmer=dimmer, share=share)


def _undim(house: House, name: str) -> None:
    """Bring a light that is dimmed to 0 back to the brightness that the config gives it."""
    level = house.configured_level(name) or 1
    if name in house.setup.strips:
        _dim(house, name, Dimmer(level))
    else:
        _dim(house, name, UNDIMMED if house.outer_level(name) else Dimmer(level, absolute=True))


def _above(house: House, name: str) -> tuple[str, ...]:
    """Return the lights whose layers lie above this one's, or all of its zones if it has no layer."""
    if house[name].on is None:
        return tuple(house.layout.inside(name))
    return tuple(other for other in house.layout.overlapping(name) if house[other].drawn > house[name].drawn)


def _toggle_off(house: House, lit: Collection[str], dark: Collection[str]) -> None:
    before = {name: Toggled(house[name].on, _above(house, name)) for name in lit}
    for name in sorted(lit, key=lambda name: house[name].drawn):
        _give(house, name, Look(BLACK))
    for name in (*lit, *dark):
        _set(house, name, toggled=before.get(name))


def _toggle_back(house: House, names: Collection[str]) -> None:
    before = {name: toggled for name in names if (toggled := house[name].toggled)}
    for name in sorted(before, key=lambda name: house[name].drawn):
        _place(house, name, before[name].on)
        _raise_above(house, name, before[name].above)


def _raise_above(house: House, name: str, others: Collection[str]) -> None:
    """Draw these lights again above one, and with them whatever lies above them."""
    raised: list[str] = []
    for each in sorted(house.layout.targets, key=lambda each: house[each].drawn):
        covers_one = any(house.layout.overlap(each, lower) for lower in raised)
        if each != name and house[each].on is not None and (each in others or covers_one):
            raised.append(each)
    for each in raised:
        _place(house, each, house[each].on)


def _recall(house: House, scene: States) -> None:
    """A light that the scene has off keeps its present look, since that is what "on" brings back."""
    known = {name: state for name, state in scene.items() if name in house.layout.targets}
    saved = replace(house, beneath={}, states=known)
    # From the widest, because a strip's brightness carries its zones' along.
    for name in house.layout.targets:
        if name in known:
            _dim(house, name, saved.dimmer(name), known[name].share)
    for name, state in sorted(known.items(), key=lambda item: item[1].drawn):
        if (top := saved.top(name)) and top.name == name:
            _give(house, name, state.shown)
            if state.on:
                effects = {**house[name].effects, **state.effects}
                _set(house, name, color=state.color or house[name].color, effects=effects)

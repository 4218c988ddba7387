"""The whole picture: layers on targets in, one frame for each strip out."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import Pixels
from ledd.config.setup import Setup
from ledd.effects.pattern import Pattern
from ledd.picture.crossfade import Crossfade
from ledd.picture.dimmers import Dimmer, Dimmers
from ledd.picture.even import EvenDimming
from ledd.picture.fade import Floats, Where
from ledd.picture.layer import WHOLE, Layer, LayerOptions
from ledd.picture.layer_slice import LayerSlice
from ledd.picture.layout import Layout
from ledd.picture.strip_picture import StripPicture
from ledd.protocol.status import TargetFacts

MAX_LAYERS = 256
ON_START = LayerOptions("on_start", priority=0)


class Picture:
    """All layers and dimmers. A method that changes something returns the strips on which that shows."""

    def __init__(self) -> None:
        self.layers: dict[tuple[str, int], Layer] = {}
        """By target and priority, the oldest first."""
        self._slices: dict[Layer, list[LayerSlice]] = {}
        self.dimmers = Dimmers()
        self.deadline = math.inf
        """`advance` has nothing to do before this."""
        self.endings = 0
        """Counts the layers that have been released or have timed out."""
        self._on_start: dict[str, Pattern] = {}

    def configure(self, setup: Setup, now: float) -> None:
        """Take up a config. Layers stay on the targets that stay."""
        self.layout = Layout(setup)
        self.targets, self._palettes = self.layout.targets, setup.palettes
        self.dimmers.configure(self.layout, setup.strips)
        supplies = setup.supplies.values()
        self.strips = {
            name: StripPicture(strip, self.dimmers, supplies) for name, strip in setup.strips.items()
        }
        self._even = EvenDimming(self.strips, setup.supplies, self.dimmers)
        old_slices, self._slices = self._slices, {}
        old, self.layers = self.layers, {}
        kept = {key: layer for key, layer in old.items() if key[0] in self.targets}
        for name, target in self.targets.items():  # from the widest, so that a zone's lies on its strip's
            layer, pattern = kept.get((name, 0)), setup.on_start.get(name)
            if layer and layer.options != ON_START:
                continue
            kept.pop((name, 0), None)
            if pattern == self._on_start.get(name):
                if layer:
                    self._place(layer.moved_to(target, setup.palettes))
            elif pattern and len(kept) + len(self.layers) < MAX_LAYERS:
                self.set_pattern(name, pattern, ON_START, now)
        for (name, _), layer in kept.items():
            self._place(layer.moved_to(self.targets[name], setup.palettes))
        self._on_start = setup.on_start
        for key in old.keys() & self.layers.keys():
            for before, each in product(old_slices[old[key]], self._slices[self.layers[key]]):
                if before.strip.name == each.strip.name:
                    each.take_scale(before)

    def set_pixels(
        self,
        name: str,
        pixels: Pixels,
        offset: int,
        options: LayerOptions,
        now: float,
        hidden_on: frozenset[str] = frozenset(),
    ) -> list[str]:
        layer = self._layer(name, options)
        if layer.takes_next_frame(pixels, options, hidden_on):
            return self._draw_next_frame(layer, pixels, now)
        smooth_s = layer.target.smooth_s if layer in self._slices and not layer.pattern else 0
        where = layer.where(offset, len(pixels))
        fade_s = smooth_s if options.fade_s is None else options.fade_s
        return self._draw(layer, where, options, fade_s, now, hidden_on, lambda: layer.draw(pixels, where))

    def _draw_next_frame(self, layer: Layer, pixels: Pixels, now: float) -> list[str]:
        """Do the little that `_draw` comes to for most of a stream's frames."""
        layer.draw(pixels, WHOLE)
        if layer.options.timeout_s:
            layer.prolong(layer.options, now)
        is_newest = layer is next(reversed(self.layers.values()))
        if not is_newest and self._place(layer):
            self._even.layer_changed(self._slices[layer], WHOLE, 0, now, drawn=True)
        return self._showing(layer)

    def set_pattern(
        self, name: str, pattern: Pattern, options: LayerOptions, now: float, restart: bool = False
    ) -> list[str]:
        layer = self._layer(name, options)
        draw = partial(layer.set_pattern, pattern, now, restart)
        return self._draw(layer, WHOLE, options, options.fade_s or 0, now, frozenset(), draw)

    def _layer(self, name: str, options: LayerOptions) -> Layer:
        layer = self.layers.get((name, options.priority))
        if layer is None:
            self.check_room([(name, options.priority)])
        return layer or Layer(self.targets[name], options, self._palettes)

    def check_room(self, keys: Iterable[tuple[str, int]]) -> None:
        """Raise LeddError if layers for these targets and priorities would be too many."""
        if len(self.layers.keys() | keys) > MAX_LAYERS:
            raise LeddError("too_many_layers", f"there are {MAX_LAYERS} layers already. Release some.")

    def _draw(
        self,
        layer: Layer,
        where: Where,
        options: LayerOptions,
        fade_s: float,
        now: float,
        hidden_on: frozenset[str],
        draw: Callable[[], None],
    ) -> list[str]:
        faded, rehidden = layer.fades is not None, hidden_on != layer.hidden_on
        shown_before = self._showing(layer) if faded or rehidden else []
        fade = self._fade(layer, where, fade_s, now, rising=True)
        had_pattern = layer.pattern is not None
        draw()
        layer.hidden_on = hidden_on
        reshaped = layer.cover(where, options, now) or rehidden
        if reshaped or faded or fade_s:
            self._remask(layer)
        raised = self._place(layer)
        for strip in layer.target.segments:
            self.strips[strip].stack.changed()
        if fade:
            fade.finish()
        if reshaped or raised or had_pattern or layer.pattern or options.fade_s:  # not each frame of a stream
            self._even.layer_changed(self._slices[layer], where, options.fade_s or 0, now, drawn=True)
        return list({*shown_before, *self._showing(layer)}) if shown_before else self._showing(layer)

    def drew_last(self, name: str, options: LayerOptions) -> bool:
        """Return whether the layer of this priority is there, and this source was the last to draw on it."""
        layer = self.layers.get((name, options.priority))
        return layer is not None and layer.options.source == options.source and not layer.leaving

    def prolong(self, name: str, options: LayerOptions, now: float) -> bool:
        """Start a layer's timeout again if it is still this source's, and return whether it is."""
        if not self.drew_last(name, options):
            return False
        layer = self.layers[name, options.priority]
        layer.prolong(options, now)
        self.deadline = min(self.deadline, layer.deadline)
        return True

    def release(self, name: str, priority: int, fade_s: float, now: float) -> list[str]:
        layer = self.layers.get((name, priority))
        return self._clear(layer, WHOLE, fade_s, now) if layer else []

    def retime_fade(self, layer: Layer, fade_s: float, now: float) -> list[str]:
        """Have a layer's fade end after this time instead, going on from where it is."""
        return self.hide(layer, layer.hidden_on, fade_s, now)

    def hide(self, layer: Layer, names: frozenset[str], fade_s: float, now: float) -> list[str]:
        """Hide a layer on exactly these targets, and let it show on all others."""
        shown = self._showing(layer)
        fade = self._fade(layer, WHOLE, fade_s, now, rising=False)
        layer.hidden_on = names
        self._remask(layer)
        if fade:
            fade.finish()
        self._even.layer_changed(self._slices.get(layer, ()), WHOLE, fade_s, now, drawn=False)
        return list({*shown, *self._showing(layer)})

    def dim(self, dimmers: Mapping[str, Dimmer | None], fade_s: float, now: float) -> list[str]:
        """Set dimmers, where None stands for the config's."""
        strips = self.layout.strips_of(dimmers)
        # The colours that are fading there go on from where they are, towards the new gain.
        layers = dict.fromkeys(each.layer for strip in strips for each in self.strips[strip].stack.visible)
        fades = {
            layer: self._fade(
                layer, WHOLE, layer.fades.ramps.seconds_left(layer.clock(now)), now, rising=False
            )
            for layer in layers
            if layer.fades
        }
        self.dimmers.change(dimmers, fade_s, now)
        for layer, fade in fades.items():
            self._remask(layer)
            if fade and layer.fades:
                fade.finish()
                left_s = layer.fades.end - layer.clock(now)
                self._even.layer_changed(self._slices[layer], WHOLE, left_s, now, drawn=False)
        self._even.strips_changed(strips, now, fade_s)
        return list(strips)

    def prepare(self, now: float) -> set[str]:
        """Call this before composing frames. It returns further strips that the changes have affected."""
        return self._even.update(now)

    def pause(self, strip: str, now: float, until: float) -> None:
        """Have the fades and timeouts of what shows on a strip stand still until then."""
        for each in self.strips[strip].stack.visible:
            each.layer.pause(now, until)
        self.dimmers.pause(strip, now, until)

    def advance(self, now: float) -> set[str]:
        """End the timeouts and fades that are over."""
        changed: set[str] = set()
        if now < self.deadline:
            return changed
        for layer in list(self.layers.values()):
            while layer in self._slices and (expiry := layer.next_expiry) <= now:
                changed.update(self._clear(layer, layer.expiring(), layer.fade_out_s.value, expiry))
            if layer in self._slices and layer.fades and layer.fades.end <= now:
                changed.update(self._showing(layer))
                layer.fades = None
                (self._remove if layer.leaving else self._remask)(layer)
        self.deadline = min((layer.deadline for layer in self.layers.values()), default=math.inf)
        return changed

    def settle(self) -> None:
        """Skip to what remains once every timeout and fade is over."""
        while self.deadline < math.inf:
            self.advance(self.deadline)
        self.dimmers.end_fades()
        self.prepare(0)
        for slices in self._slices.values():
            for each in slices:
                each.end_rescaling()

    def _clear(self, layer: Layer, where: Where, fade_s: float | Floats, now: float) -> list[str]:
        shown = self._showing(layer)
        fade = self._fade(layer, where, fade_s, now, rising=False)
        self._even.layer_changed(self._slices[layer], where, float(np.max(fade_s)), now, drawn=False)
        layer.uncover(where)
        self.endings += layer.leaving
        if layer.leaving and not layer.fades:
            self._remove(layer)
        else:
            self._remask(layer)
        if fade:
            fade.finish()
        return shown

    def _fade(
        self, layer: Layer, where: Where, fade_s: float | Floats, now: float, rising: bool
    ) -> Crossfade | None:
        """Start a fade of these pixels from what they show now. With a `fade_s` of 0, stop their fade."""
        if isinstance(fade_s, np.ndarray) or fade_s:
            self._even.before_fade(layer, now)
            slices = self._slices.get(layer) or self._slice(layer)
            return Crossfade(layer, slices, self.strips, where, fade_s, now, rising)
        if layer.fades:
            layer.fades.stop(where)
            layer.fades = layer.fades if layer.fades.end > now else None
        return None

    def _slice(self, layer: Layer) -> list[LayerSlice]:
        return [self.strips[name].slice_of(layer) for name in layer.target.segments]

    def put_on_top(self, layers: Iterable[Layer]) -> None:
        """Put these layers back above others of their priority that have just been drawn."""
        for layer in layers:
            if layer in self._slices:
                self._place(layer)

    def _place(self, layer: Layer) -> bool:
        """Put a layer above the others of its priority, and return whether that changed the order."""
        key = (layer.target.name, layer.options.priority)
        self.layers.pop(key, None)
        self.layers[key] = layer
        if layer not in self._slices:
            self._slices[layer] = self._slice(layer)
            self._remask(layer)
        moved = False
        for each in self._slices[layer]:
            moved |= self.strips[each.strip.name].stack.place(each)
        self.deadline = min(self.deadline, layer.deadline)
        return moved

    def _remove(self, layer: Layer) -> None:
        del self.layers[layer.target.name, layer.options.priority]
        for each in self._slices.pop(layer):
            self.strips[each.strip.name].stack.remove(each)

    def _remask(self, layer: Layer) -> None:
        hidden = [self.targets[name].segments for name in layer.hidden_on if name in self.targets]
        for each in self._slices.get(layer, ()):
            strip = each.strip.name
            each.remask(segments[strip] for segments in hidden if strip in segments)
            self.strips[strip].stack.changed()
        self.deadline = min(self.deadline, layer.deadline)

    def _showing(self, layer: Layer) -> list[str]:
        slices = self._slices.get(layer, ())
        return [each.strip.name for each in slices if each in self.strips[each.strip.name].stack.visible]

    def layers_on(self, name: str, up_to_priority: int = 255) -> list[Layer]:
        """Return, from the top, the layers that show anywhere on the target, whichever it was sent to."""
        found: Iterable[Layer] = (
            each.layer
            for strip, segment in self.targets[name].segments.items()
            for each in self.strips[strip].stack.visible_on(segment.bits, up_to_priority)
        )
        return sorted(dict.fromkeys(found), key=lambda layer: -layer.options.priority)

    def gives_light(self, layer: Layer, name: str, brightness: float) -> bool:
        """Return whether a still layer lights any of a target's strips, once it is dimmed and rounded."""
        return any(self.strips[strip].lights(layer, brightness) for strip in self.targets[name].segments)

    def report(self, now: float) -> dict[str, TargetFacts]:
        targets: dict[str, TargetFacts] = {}
        for name in self.layout.names:
            target, top = self.targets[name], next(iter(self.layers_on(name)), None)
            targets[name] = {
                "count": target.count,
                "format": target.format,
                "matrix": target.matrix.report() if target.matrix else None,
                "strips": list(target.segments),
                "hidden": target.hidden,
                "shown_as": self.layout.shown_as(name),
                "holder": top.report(now) if top else None,
                "layers": [],
            }
        visible = {each.layer for strip in self.strips.values() for each in strip.stack.visible}
        for layer in sorted(self.layers.values(), key=lambda layer: -layer.options.priority):
            targets[layer.target.name]["layers"].append({**layer.report(now), "visible": layer in visible})
        return targets

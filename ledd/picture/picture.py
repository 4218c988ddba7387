"""The whole picture: layers on targets in, one frame for each strip out."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import Pixels
from ledd.config.setup import Setup
from ledd.effects.pattern import Pattern
from ledd.picture.dimmers import Dimmers
from ledd.picture.layer import Layer, LayerOptions, Ramp
from ledd.picture.layout import Target, build_targets
from ledd.picture.levels import apply_gain, apply_gamma, extract_white, mix_in_white
from ledd.picture.quantize import dither_levels, round_levels
from ledd.picture.stack import Stack

MAX_LAYERS = 256
ANIMATION_S = 1 / 60
DITHER_S = 1 / 400


class Rendered(NamedTuple):
    """One frame for a strip."""

    pixels: Pixels
    limited: bool
    again_s: float | None
    """How soon another frame is wanted; None for a still picture."""


class Picture:
    """All layers and dimmers. A method that changes something returns the strips on which that shows."""

    def __init__(self) -> None:
        self.targets: dict[str, Target] = {}
        self.layers: dict[tuple[str, int], Layer] = {}
        """By target and priority, the oldest first."""
        self.dimmers = Dimmers()
        self.deadline = math.inf
        """`advance` has nothing to do before this."""

    def configure(self, setup: Setup, now: float) -> None:
        """Take up a config. Layers stay on the targets that stay."""
        self._strips = setup.strips
        self.targets = build_targets(setup)
        self.dimmers.configure(self.targets, setup.strips)
        self._stacks = {name: Stack(strip.count, strip.config.gamma) for name, strip in setup.strips.items()}
        old, self.layers = self.layers, {}
        for layer in old.values():
            if (target := self.targets.get(layer.target.name)) == layer.target:
                self._place(layer)
            elif target and not layer.leaving:
                self._place(layer.moved_to(target, now))

    @property
    def full(self) -> bool:
        return len(self.layers) >= MAX_LAYERS

    def set_pixels(
        self, name: str, pixels: Pixels, offset: int, options: LayerOptions, now: float
    ) -> list[str]:
        layer = self.layers.get((name, options.priority))
        smooth_s = self.targets[name].smooth_s if layer and not layer.pattern else 0
        fade_s = smooth_s if options.fade_s is None else options.fade_s
        return self._write(name, options, fade_s, now, lambda layer: layer.draw(pixels, offset))

    def set_pattern(self, name: str, pattern: Pattern, options: LayerOptions, now: float) -> list[str]:
        return self._write(
            name, options, options.fade_s or 0, now, lambda layer: layer.set_pattern(pattern, now)
        )

    def _write(
        self, name: str, options: LayerOptions, fade_s: float, now: float, draw: Callable[[Layer], bool]
    ) -> list[str]:
        layer = self.layers.get((name, options.priority))
        if layer is None:
            if self.full:
                raise LeddError("too_many_layers", f"there are {MAX_LAYERS} layers already. Release some.")
            layer = Layer(self.targets[name], options)
        shown_before = self._showing(layer) if layer.leaving else None
        self._fade(layer, fade_s, now, rising=True)
        if layer.leaving:
            layer.wipe()
        layer.options, layer.expires_at = options, now + (options.timeout_s or math.inf)
        if draw(layer):
            self._rearranged(layer)
        self._place(layer)
        return list({*shown_before, *self._showing(layer)}) if shown_before else self._showing(layer)

    def prolong(self, name: str, options: LayerOptions, now: float) -> bool:
        """Start a layer's timeout again if it is still this source's, and return whether it is."""
        layer = self.layers.get((name, options.priority))
        if not layer or layer.options.source != options.source or layer.leaving:
            return False
        layer.expires_at = now + (options.timeout_s or math.inf)
        self.deadline = min(self.deadline, layer.deadline)
        return True

    def release(self, name: str, priority: int, fade_s: float, now: float) -> list[str]:
        layer = self.layers.get((name, priority))
        if layer is None:
            return []
        shown = self._showing(layer)
        if fade_s:
            self._fade(layer, fade_s, now, rising=False)
            layer.leaving, layer.expires_at = True, math.inf
            self.deadline = min(self.deadline, layer.deadline)
        else:
            del self.layers[name, priority]
            for strip, layer_slice in layer.slices.items():
                self._stacks[strip].remove(layer_slice)
            layer.slices.clear()  # they refer back to it, which would leave its arrays to the collector
        return shown

    def dim(self, name: str, level: float, fade_s: float, now: float) -> list[str]:
        self.dimmers.set(name, level, fade_s, now)
        return list(self.targets[name].segments)

    def advance(self, now: float) -> set[str]:
        """End the timeouts and fades that are over."""
        changed: set[str] = set()
        if now < self.deadline:
            return changed
        for key, layer in list(self.layers.items()):
            if layer.expires_at <= now:
                changed.update(self.release(*key, layer.options.fade_s or 0, layer.expires_at))
            if key in self.layers and layer.fade and layer.fade.end <= now:
                changed.update(self.release(*key, 0, now) if layer.leaving else self._showing(layer))
                self._fade(layer, 0, now, rising=False)
        self.deadline = min((layer.deadline for layer in self.layers.values()), default=math.inf)
        return changed

    def settle(self) -> None:
        """Skip to what remains once every timeout and fade is over."""
        while self.deadline < math.inf:
            self.advance(self.deadline)
        self.dimmers.end_fades()

    def render(self, name: str, now: float, frame: int) -> Rendered:
        """Compose a strip's frame. `frame` counts those that have gone to its wire, for dithering."""
        strip, stack = self._strips[name], self._stacks[name]
        gain, fading = self.dimmers.gain(strip, now)
        layers = [layer_slice.layer for layer_slice in stack.visible]
        again_s = ANIMATION_S if fading or any(layer.moving for layer in layers) else None
        # A fade may come from a colour with white in it.
        mix = strip.channels == 3 and any(layer.has_white or layer.fade for layer in layers)
        extract, budget = strip.config.white == "extract", strip.level_budget
        if flat := stack.flatten(now):
            pixels, gamma = flat
            untouched = gamma == 1 and gain is None and not mix and not extract
            if untouched and (budget is None or int(pixels.sum()) <= budget):
                return Rendered(pixels, False, again_s)
            levels = apply_gamma(pixels, gamma).astype(np.uint32)
        else:
            levels = stack.compose(now).astype(np.uint32)
        if mix:
            mix_in_white(levels)
        if extract:
            extract_white(levels)
        if gain is not None:
            apply_gain(levels, gain)
        steps = strip.dither_steps
        pixels, limited, dithering = (
            dither_levels(levels, budget, frame, steps) if steps > 1 else round_levels(levels, budget)
        )
        return Rendered(pixels, limited, DITHER_S if dithering else again_s)

    def _fade(self, layer: Layer, fade_s: float, now: float, rising: bool) -> None:
        if not fade_s and not layer.fade:
            return
        if bool(fade_s) != bool(layer.fade):
            self._rearranged(layer)
        for strip, layer_slice in layer.slices.items():
            if fade_s:
                self._stacks[strip].freeze(layer_slice, now, rising)
            else:
                layer_slice.faded_from = None
        layer.fade = Ramp(now, fade_s) if fade_s else None

    def _place(self, layer: Layer) -> None:
        key = (layer.target.name, layer.options.priority)
        self.layers.pop(key, None)
        self.layers[key] = layer
        for strip, layer_slice in layer.slices.items():
            self._stacks[strip].place(layer_slice)
        self.deadline = min(self.deadline, layer.deadline)

    def _rearranged(self, layer: Layer) -> None:
        for strip in layer.slices:
            self._stacks[strip].rearranged()

    def _showing(self, layer: Layer) -> list[str]:
        return [
            strip for strip, layer_slice in layer.slices.items() if layer_slice in self._stacks[strip].visible
        ]

    def layers_on(self, name: str) -> list[Layer]:
        """Return, from the top, the layers that show anywhere on the target, whichever it was sent to."""
        segments = self.targets[name].segments
        found = (
            layer_slice.layer
            for strip in segments
            for layer_slice in self._stacks[strip].visible_on(segments[strip])[::-1]
        )
        return sorted(dict.fromkeys(found), key=lambda layer: -layer.options.priority)

    def report(self, now: float) -> dict[str, Any]:
        targets: dict[str, Any] = {}
        for name, target in self.targets.items():
            holder, matrix = next(iter(self.layers_on(name)), None), target.matrix
            targets[name] = {
                "count": target.count,
                "format": target.format,
                "matrix": matrix and matrix.report(),
                "brightness": self.dimmers.levels[name],
                "holder": holder and holder.report(now),
                "layers": [],
            }
        for layer in sorted(self.layers.values(), key=lambda layer: -layer.options.priority):
            targets[layer.target.name]["layers"].append(
                layer.report(now) | {"visible": bool(self._showing(layer))}
            )
        return targets

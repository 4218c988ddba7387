// The wheel, the whites, and colours to tap.

import { markChosen, useArrows } from "./arrows.js";
import { hex } from "./color.js";
import { fill } from "./parts.js";
import { Slider } from "./slider.js";
import { noteRecent, recent } from "./storage.js";
import { Wheel } from "./wheel.js";

const NAMES = {
  "#ff0000": "Red", "#ff6a00": "Orange", "#ffd000": "Yellow", "#00ff00": "Green", "#00e0ff": "Cyan", "#0040ff": "Blue", "#b400ff": "Purple",
};

export class ColourTab {
  #shown = null;

  constructor(element, set) {
    this.choose = (color) => set({ on: true, color });
    this.wheel = new Wheel(element.querySelector(".wheel"), this.choose, (color) => this.#note(color));
    this.white = new Slider(element.querySelector(".kelvin"), {
      label: "White",
      min: 2000,
      max: 6500,
      step: 100,
      text: (kelvin) => `${kelvin} K`,
      change: (kelvin) => set({ on: true, color: `${kelvin}K`, effect: "off" }),
    });
    this.white.input.value = 2700;
    this.any = element.querySelector("[type=color]");
    this.any.oninput = () => this.choose(this.any.value);
    this.any.onchange = () => this.#note(this.any.value);
    this.fixed = element.querySelector(".fixed");
    this.recents = element.querySelector(".recents .swatches");
    fill(this.fixed, Object.keys(NAMES), (color) => this.#swatch(color, NAMES[color]));
    [this.fixed, this.recents].forEach((group) => useArrows(group));
  }

  reset() {
    this.wheel.letGo();
    this.white.letGo();
    this.#listRecents();
  }

  update({ state }) {
    const hasLook = state.on && !state.frames;
    const hasOneColor = hasLook && !state.kelvin && !state.palette;
    // An effect in its own colours reports one too, which nobody chose.
    const isChosen = !state.effect || hex(state.effect_color) === hex(state.color);
    this.#shown = hasOneColor && isChosen ? hex(state.color) : null;
    this.wheel.show(this.#shown);
    this.white.show(hasLook ? state.kelvin : null);
    if (document.activeElement !== this.any) this.any.value = hex(state.color);
    [this.fixed, this.recents].forEach((group) => markChosen(group, this.#shown));
  }

  #note(color) {
    noteRecent("colors", color);
    this.#listRecents();
  }

  #listRecents() {
    fill(this.recents, recent("colors"), (color) => this.#swatch(color, color));
    this.recents.parentElement.hidden = !this.recents.children.length;
    markChosen(this.recents, this.#shown);
  }

  #swatch(color, title) {
    const swatch = Object.assign(document.createElement("button"), { title, onclick: () => this.choose(color) });
    swatch.setAttribute("aria-label", title);
    swatch.style.setProperty("--color", color);
    return swatch;
  }
}

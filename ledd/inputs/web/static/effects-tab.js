// A picture of each effect, with the recent ones first, and the sliders that tune one.

import { markChosen, useArrows } from "./arrows.js";
import { hex } from "./color.js";
import { capital, copy, duration, fill } from "./parts.js";
import { Slider } from "./slider.js";
import { noteRecent, recent } from "./storage.js";

const SOLID = "off";
const DURATIONS_S = [10, 30, 60, 120, 300, 600, 900, 1200, 1800, 2700, 3600, 5400];
const times = (speed) => `${Number(speed.toPrecision(2))}×`;

export class EffectsTab {
  #names = [];
  #previews = null;
  #seconds = null;

  constructor(element, set) {
    Object.assign(this, { set, tiles: element.querySelector(".tiles") });
    useArrows(this.tiles);
    this.speed = new Slider(element.querySelector(".speed"), {
      label: "Speed",
      min: -5,
      max: 3,
      step: 0.25,
      text: (octaves) => times(2 ** octaves),
      change: (octaves) => set({ speed: 2 ** octaves }),
    });
    // For an effect that ends, such as a sunrise, people think in minutes.
    this.duration = new Slider(element.querySelector(".duration"), {
      label: "Duration",
      min: 0,
      max: DURATIONS_S.length - 1,
      text: (step) => duration(DURATIONS_S[step]),
      change: (step) => set({ speed: Math.max(0.01, this.#seconds / DURATIONS_S[step]) }),
    });
    this.intensity = new Slider(element.querySelector(".intensity"), {
      label: "Intensity",
      min: 0,
      max: 100,
      step: 5,
      text: (percent) => `${Math.round(percent)}%`,
      change: (percent) => set({ intensity: percent / 100 }),
    });
    this.reset();
  }

  list(names) {
    if (String(names) === String(this.#names)) return;
    this.#names = names;
    this.reset();
  }

  illustrate(previews) {
    this.#previews = previews;
    for (const tile of this.tiles.children) this.#paint(tile, tile.dataset.key);
  }

  // The order changes only here, so that no picture moves from under a finger.
  reset() {
    [this.speed, this.duration, this.intensity].forEach((slider) => slider.letGo());
    const first = recent("effects").filter((name) => this.#names.includes(name));
    fill(this.tiles, [...new Set([SOLID, ...first, ...this.#names])], (name) => this.#tile(name));
  }

  update({ state }) {
    const { effect, speed, intensity } = state;
    const preview = this.#previews?.effects[effect];
    markChosen(this.tiles, state.on && !state.frames ? (effect ?? SOLID) : null);
    this.tiles.firstElementChild.style.setProperty("--color", hex(state.color));
    this.#seconds = preview?.seconds ?? null;
    this.speed.element.parentElement.hidden = Boolean(this.#seconds);
    this.duration.element.parentElement.hidden = !this.#seconds;
    this.speed.input.disabled = !effect || Boolean(preview?.still);
    this.speed.show(this.speed.input.disabled ? null : Math.log2(speed));
    this.intensity.input.disabled = !effect;
    this.intensity.element.title = preview ? `Higher gives ${preview.intensity}` : "";
    this.intensity.show(effect ? 100 * intensity : null);
    if (this.#seconds) {
      const seconds = this.#seconds / speed;
      const errors = DURATIONS_S.map((step) => Math.abs(Math.log(step / seconds)));
      this.duration.show(errors.indexOf(Math.min(...errors)), duration(seconds));
    }
  }

  #tile(effect) {
    const tile = copy("tile");
    tile.lastElementChild.textContent = effect === SOLID ? "Solid" : capital(effect);
    tile.onclick = () => {
      if (effect !== SOLID) noteRecent("effects", effect);
      this.set({ on: true, effect });
    };
    this.#paint(tile, effect);
    return tile;
  }

  #paint(tile, effect) {
    const preview = this.#previews?.effects[effect];
    if (!preview) return;
    const { width, height } = this.#previews;
    const levels = Array.from(atob(preview.picture), (char) => char.charCodeAt(0));
    const image = new ImageData(width, height);
    image.data.fill(255);
    levels.forEach((level, at) => (image.data[at + Math.floor(at / 3)] = level));
    Object.assign(tile.firstElementChild, { width, height }).getContext("2d").putImageData(image, 0, 0);
    tile.title = preview.summary;
  }
}

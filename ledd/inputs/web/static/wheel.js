// The colour wheel: the hue goes round, and white is in the middle.

import { fromHue, toHue } from "./color.js";
import { onGesture } from "./gesture.js";
import { HANDS_OFF_MS } from "./slider.js";

// The rim is all pure colours, so that a thumb can hit them.
const FULL_AT = 0.88;

export class Wheel {
  #settling = null;
  #reported = null;
  #chosen = null;

  // change(color) is called during a drag, and done(color) after it.
  constructor(element, change, done) {
    const [hue, saturation] = element.querySelectorAll("input");
    Object.assign(this, { element, change, hue, saturation });
    const move = (x, y) => {
      const [right, up] = [2 * x - 1, 1 - 2 * y];
      const degrees = (Math.atan2(right, up) * 180) / Math.PI;
      this.#moved((degrees + 360) % 360, Math.min(1, Math.hypot(right, up) / FULL_AT));
    };
    onGesture(element, move, () => done(this.#chosen));
    // White has no hue, so turning the hue there would do nothing.
    hue.oninput = () => this.#moved(hue.valueAsNumber, saturation.valueAsNumber / 100 || 1);
    saturation.oninput = () => this.#moved(hue.valueAsNumber, saturation.valueAsNumber / 100);
    let typed = false;
    element.oninput = () => (typed = true);
    element.addEventListener("focusout", () => {
      if (typed) done(this.#chosen);
      typed = false;
    });
  }

  // With null, the light shows no one colour.
  show(color) {
    this.#reported = color;
    if (this.#settling) return;
    const { hue, saturation } = toHue(color ?? "#ffffff");
    this.#draw(hue, saturation);
    this.element.classList.toggle("unset", !color);
  }

  letGo() {
    clearTimeout(this.#settling);
    this.#settling = null;
  }

  #moved(hue, saturation) {
    this.letGo();
    this.#settling = setTimeout(() => {
      this.letGo();
      this.show(this.#reported);
    }, HANDS_OFF_MS);
    this.#draw(hue, saturation);
    this.element.classList.remove("unset");
    this.#chosen = fromHue(hue, saturation);
    this.change(this.#chosen);
  }

  #draw(hue, saturation) {
    const [angle, radius] = [(hue * Math.PI) / 180, 50 * FULL_AT * saturation];
    this.hue.value = hue;
    this.saturation.value = 100 * saturation;
    Object.assign(this.element.querySelector(".knob").style, {
      left: `${50 + radius * Math.sin(angle)}%`,
      top: `${50 - radius * Math.cos(angle)}%`,
      background: fromHue(hue, saturation),
    });
  }
}

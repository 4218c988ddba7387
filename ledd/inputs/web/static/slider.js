// A slider. An unseen range input serves the keyboard and screen readers. It gets no touches, since it would jump to each.

import { onGesture } from "./gesture.js";
import { clamp, copy } from "./parts.js";

// The status may lag behind a control that is being moved.
export const HANDS_OFF_MS = 700;

export class Slider {
  #settling = null;
  #reported = null;

  // options: label, min, max, step, text(value), change(value)
  constructor(parent, { label, min, max, step = 1, text, change }) {
    const element = parent.appendChild(copy("slider"));
    const input = Object.assign(element.querySelector("input"), { min, max, step });
    Object.assign(this, { element, input, text, change, output: parent.querySelector(".value") });
    input.setAttribute("aria-label", label);
    input.oninput = () => this.#moved();
    input.addEventListener("keydown", (event) => event.key === "Enter" && this.#moved());
    let last = null;
    const move = (x) => {
      if (input.disabled) return;
      // The thumb stops short of the ends, and they must be easy to hit.
      const margin = 14 / element.clientWidth;
      input.value = min + (max - min) * clamp((x - margin) / (1 - 2 * margin), 0, 1);
      if (input.value !== last) this.#moved();
      last = input.value;
    };
    onGesture(element, move, () => {
      last = null;
      input.focus({ preventScroll: true, focusVisible: false });
    });
  }

  // With null, the light has no such value now. `text` is for a value between the slider's steps.
  show(value, text) {
    this.#reported = [value, text];
    if (this.#settling) return;
    if (value !== null) this.input.value = value;
    this.#draw(value === null ? null : (text ?? this.text(value)));
  }

  // Lets the next status move the slider at once, as when it is given another light.
  letGo() {
    clearTimeout(this.#settling);
    this.#settling = null;
  }

  #moved() {
    this.letGo();
    this.#settling = setTimeout(() => {
      this.letGo();
      this.show(...this.#reported);
    }, HANDS_OFF_MS);
    this.#draw(this.text(this.input.valueAsNumber));
    this.change(this.input.valueAsNumber);
  }

  #draw(text) {
    const { min, max, value } = this.input;
    this.element.style.setProperty("--at", (value - min) / (max - min));
    this.element.classList.toggle("unset", text === null);
    this.input.setAttribute("aria-valuetext", text ?? "not in use");
    if (this.output) this.output.textContent = text ?? "";
  }
}

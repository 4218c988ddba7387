// A light's name, switch, brightness and LEDs, in its own colours. The list has one for each light, and the panel has one.

import { Slider } from "./slider.js";
import { View } from "./view.js";

export class Card {
  light = null;

  constructor(element, title, wholeMatrix) {
    Object.assign(this, { element, title, power: element.querySelector(".power") });
    this.view = new View(element.querySelector("canvas"), wholeMatrix);
    this.power.onclick = () => this.light.flip();
    this.brightness = new Slider(element.querySelector(".brightness"), {
      label: "Brightness",
      min: 1,
      max: 100,
      text: (percent) => `${Math.round(percent)}%`,
      change: (percent) => this.light.dim(percent / 100),
    });
  }

  attach(light) {
    this.light?.views.delete(this);
    this.light = light;
    light.views.add(this);
    this.title.textContent = light.name;
    this.power.setAttribute("aria-label", `${light.name} on`);
    this.brightness.input.setAttribute("aria-label", `${light.name} brightness`);
    this.brightness.letGo();
    this.view.canvas.setAttribute("aria-label", `What ${light.name} shows`);
    this.view.shape(light.target.count, light.target.matrix);
    this.showStatus();
    this.showFrame();
    this.showTints();
  }

  showStatus() {
    const { lit, fault, summary, state } = this.light;
    this.element.classList.toggle("lit", lit && !fault);
    this.element.classList.toggle("broken", Boolean(fault));
    this.element.querySelector(".about").textContent = summary;
    this.power.setAttribute("aria-checked", lit);
    this.brightness.show(100 * state.brightness);
  }

  showFrame() {
    this.view.show(this.light.frame);
  }

  showTints() {
    for (const at of [0, 1, 2]) this.element.style.setProperty(`--tint-${at}`, this.light.tints?.[at] ?? "");
  }
}

// One light: a row with its switch and brightness, which opens to its other controls.

import { button, capital, copy, hex } from "./parts.js";
import { View } from "./view.js";

const SWATCHES = {
  Red: "#ff0000", Orange: "#ff6a00", Yellow: "#ffd000", Green: "#00ff00", Cyan: "#00e0ff", Blue: "#0040ff", Purple: "#b400ff",
};
// The status may lag behind a control that is being dragged.
const HANDS_OFF_MS = 600;

export class Card {
  #change = null;
  #sending = false;
  #settling = null;
  #status = null;

  // daemon: send(request)
  constructor(name, status, daemon, open) {
    Object.assign(this, { name, daemon, element: copy("card") });
    const target = status.targets[name];
    this.find("h2").textContent = name;
    this.element.setAttribute("aria-label", name);
    this.find("canvas").setAttribute("aria-label", `What ${name} shows`);
    this.view = new View(this.find("canvas"), target.count, target.matrix);
    this.find(".opener").onclick = () => this.#open(this.find(".controls").hidden);
    this.#open(open);

    const power = this.find(".power");
    power.setAttribute("aria-label", `${name} on`);
    power.onclick = () => this.#set(power.ariaChecked === "true" ? { on: false, force: true } : { on: true });
    this.find(".brightness").setAttribute("aria-label", `${name} brightness`);
    this.#slide(".brightness", (value) => ({ on: true, brightness: value / 100 }));
    this.#slide(".kelvin", (value) => ({ on: true, color: `${value}K`, effect: "off" }));
    this.#slide(".speed", (value) => ({ speed: 2 ** value }));
    this.#slide(".intensity", (value) => ({ intensity: value / 100 }));
    this.find(".palette").append(...status.palettes.map((name) => new Option(capital(name), name)));
    this.#slide(".palette", (palette) => ({ on: true, palette }));
    this.#slide("[type=color]", (color) => ({ on: true, color }));
    for (const [label, color] of Object.entries(SWATCHES)) {
      const swatch = button({ title: label, ariaLabel: label, value: color, onclick: () => this.#set({ on: true, color }) });
      swatch.style.background = color;
      this.find("[type=color]").before(swatch);
    }
    for (const effect of ["off", ...status.effects]) {
      const textContent = effect === "off" ? "Solid" : capital(effect);
      this.find(".effects").append(button({ textContent, value: effect, onclick: () => this.#set({ on: true, effect }) }));
    }
    for (const choice of this.element.querySelectorAll(".timer button")) {
      choice.onclick = () => this.#set({ off_after: Number(choice.value) });
    }
  }

  find(selector) {
    return this.element.querySelector(selector);
  }

  #open(open) {
    this.find(".controls").hidden = !open;
    this.find(".opener").ariaExpanded = open;
    this.view.expand(open);
  }

  #slide(selector, fields) {
    this.find(selector).oninput = (event) => {
      clearTimeout(this.#settling);
      this.#settling = setTimeout(() => ((this.#settling = null), this.update(this.#status)), HANDS_OFF_MS);
      this.#set(fields(event.target.value));
      this.#showSliders();
    };
  }

  // A drag makes changes faster than the wire takes them, so only the latest waits.
  async #set(fields) {
    this.#change = { ...this.#change, ...fields };
    if (this.#sending) return;
    this.#sending = true;
    while (this.#change) {
      const change = this.#change;
      this.#change = null;
      await this.daemon.send({ op: "light", target: this.name, fade: 0.25, ...change });
    }
    this.#sending = false;
  }

  update(status) {
    this.#status = status;
    const { light, holder, strips } = status.targets[this.name];
    const broken = strips.map((name) => status.strips[name].health).find((health) => ["held", "failed"].includes(health));
    // With even dimming the limit only sets the top of the slider's range.
    const limited = strips.some((name) => status.strips[name].limited && status.strips[name].dimming === "linear");
    this.element.classList.toggle("on", light.on && !broken);
    this.element.classList.toggle("broken", Boolean(broken));
    this.find(".about").textContent = broken ? { held: "Held dark", failed: "Failed" }[broken] : summary(light, holder, limited);
    this.find(".power").ariaChecked = light.on;
    if (!this.#settling) {
      this.find(".brightness").value = 100 * light.brightness;
      this.find(".speed").value = Math.log2(light.speed);
      this.find(".intensity").value = 100 * light.intensity;
      this.find(".palette").value = light.palette ?? "default";
      this.find("[type=color]").value = hex(light.color);
      if (light.kelvin) this.find(".kelvin").value = light.kelvin;
    }
    this.#showSliders();
    for (const row of this.element.querySelectorAll(".tuning")) row.hidden = !light.effect;
    this.find(".timer").hidden = !light.on;
    this.find(".timer [value='0']").disabled = !light.off_after;
    const chosen = light.on && !light.frames ? [light.effect ?? "off", hex(light.effect_color ?? light.color)] : [];
    for (const choice of this.element.querySelectorAll(".swatches button, .effects button")) {
      choice.ariaPressed = chosen.includes(choice.value);
    }
  }

  #showSliders() {
    const brightness = this.find(".brightness");
    brightness.style.setProperty("--filled", `${brightness.value}%`);
    this.find(".kelvin + output").textContent = `${this.find(".kelvin").value} K`;
    this.find(".intensity + output").textContent = `${this.find(".intensity").value}%`;
    this.find(".speed + output").textContent = `${Number((2 ** this.find(".speed").value).toPrecision(2))}×`;
  }
}

function summary({ on, frames, effect, kelvin, brightness, off_after }, holder, limited) {
  if (!on) return "Off";
  const what = frames ? `Live: ${holder?.source}` : effect ? capital(effect) : kelvin && `${kelvin} K`;
  const timer = off_after && `off in ${Math.ceil(off_after / 60)} min`;
  return [`${Math.max(1, Math.round(100 * brightness))}%`, limited && "at the current limit", what, timer].filter(Boolean).join(" · ");
}

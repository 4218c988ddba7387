// One strip or zone. Text from the daemon only ever goes into textContent and attributes.

import { View } from "./view.js";

const SWATCHES = {
  "Warm white": "#ffb46b", White: "#ffffff", Red: "#ff0000", Orange: "#ff6a00",
  Green: "#00ff00", Blue: "#0040ff", Purple: "#b400ff",
};

const copy = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
const hex = ([r, g, b, w]) => "#" + [r, g, b].map((n) => Math.min(255, n + w).toString(16).padStart(2, "0")).join("");
const milliamps = (ma) => (ma < 1000 ? `${Math.round(ma)} mA` : `${(ma / 1000).toFixed(1)} A`);

export class Card {
  #change = null;
  #sending = false;
  #held = "";
  #timing = "";

  // daemon: send(request), get(path)
  constructor(name, status, daemon) {
    Object.assign(this, { name, daemon, element: copy("card") });
    const target = status.targets[name];
    this.find("h2").textContent = name;
    this.element.setAttribute("aria-label", name);
    this.find("canvas").setAttribute("aria-label", `What ${name} shows`);
    this.view = new View(this.find("canvas"), target.count, target.matrix);

    const power = this.find(".power");
    power.setAttribute("aria-label", `${name} on`);
    power.onclick = () => this.#set({ on: power.getAttribute("aria-checked") !== "true" });
    const picker = this.find("[type=color]");
    picker.oninput = () => this.#set({ color: picker.value });
    for (const [label, color] of Object.entries(SWATCHES)) {
      const button = Object.assign(document.createElement("button"), { title: label, value: color });
      button.setAttribute("aria-label", label);
      button.style.background = color;
      button.onclick = () => this.#set({ color });
      picker.before(button);
    }
    const slider = this.find("[type=range]");
    slider.oninput = () => this.#set({ brightness: slider.value / 100 });
    for (const effect of ["off", ...status.effects]) {
      const textContent = effect === "off" ? "solid" : effect;
      const button = Object.assign(document.createElement("button"), { textContent, value: effect });
      button.onclick = () => this.#set({ effect });
      this.find(".effects").append(button);
    }
    this.find("details").ontoggle = () => this.#loadTiming();
  }

  find(selector) {
    return this.element.querySelector(selector);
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
    const target = status.targets[this.name];
    const strip = Object.hasOwn(status.strips, this.name) && status.strips[this.name];
    const shape = target.matrix ? `${target.matrix.width} × ${target.matrix.height} matrix` : `zone of ${target.count} LEDs`;
    this.find(".about").textContent = strip ? `${strip.count} × ${strip.chip} on ${strip.device}` : shape;
    this.#updateControls(target);
    this.#updateLayers(target);
    this.find(".figures").hidden = this.find("details").hidden = !strip;
    if (strip) this.#updateFigures(strip);
  }

  #updateControls({ light, brightness, holder }) {
    this.find(".power").setAttribute("aria-checked", light.on);
    this.find(".brightness span").textContent = `${Math.round(100 * brightness)}%`;
    if (!this.#sending) {
      this.find("[type=range]").value = 100 * brightness;
      this.find("[type=color]").value = hex(light.color);
    }
    const chosen = light.on && !light.frames ? [light.effect ?? "off", holder.look?.color && hex(light.color)] : [];
    for (const button of this.element.querySelectorAll(".swatches button, .effects button")) {
      button.setAttribute("aria-pressed", chosen.includes(button.value));
    }
  }

  #updateLayers({ layers, holder }) {
    const all = holder && holder.target !== this.name ? [{ ...holder, visible: true }, ...layers] : layers;
    const list = this.find(".layers");
    // The rows are made again only when they differ, so that a focused button keeps its focus.
    const held = JSON.stringify(all.map((layer) => [layer.target, layer.priority]));
    if (held !== this.#held) {
      const hadFocus = list.contains(document.activeElement);
      list.replaceChildren(...all.map(() => copy("layer")));
      if (hadFocus) (list.querySelector("button") ?? this.find(".power")).focus();
      this.#held = held;
    }
    all.forEach(({ target, priority, source, look, timeout, visible }, at) => {
      const [text, button] = list.children[at].children;
      const what = !look ? "frames" : (look.effect ?? (look.color.some(Boolean) ? hex(look.color) : "off"));
      const notes = [`priority ${priority}`, target !== this.name && `on ${target}`, !visible && "hidden", timeout !== null && "timed"];
      text.firstChild.textContent = `${source}: ${what}`;
      text.lastChild.textContent = notes.filter(Boolean).join(", ");
      text.classList.toggle("showing", visible);
      button.setAttribute("aria-label", `Release ${target} at priority ${priority}`);
      button.onclick = () => this.daemon.send({ op: "release", target, priority, fade: 0.25 });
    });
  }

  #updateFigures({ fps, estimate_ma, limited, health, problem, plan, chip }) {
    this.find(".fps").textContent = fps ? `${Math.round(fps)} fps` : "still";
    this.find(".current").textContent = `≈ ${milliamps(estimate_ma)}${limited ? ", limited" : ""}`;
    Object.assign(this.find(".health"), { textContent: health, className: `health ${health}` });
    Object.assign(this.find(".problem"), { textContent: problem, hidden: !problem });
    this.find("summary").textContent = `Timing: ${plan.zero}/${plan.one}, margin ${Math.round(plan.margin_ns)} ns`;
    const timing = JSON.stringify([chip, plan]);
    if (timing !== this.#timing) this.#loadTiming();
    this.#timing = timing;
  }

  async #loadTiming() {
    if (!this.find("details").open) return;
    const response = await this.daemon.get(`api/timing.svg?strip=${encodeURIComponent(this.name)}`).catch(() => null);
    if (!response?.ok) return;
    const image = this.find("details img");
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(await response.blob());
  }
}

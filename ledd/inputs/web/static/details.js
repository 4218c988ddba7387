// The details view: each target's layers, and each strip's health and timing.

import { hex } from "./color.js";
import { copy } from "./parts.js";

const milliamps = (ma) => (ma < 1000 ? `${Math.round(ma)} mA` : `${(ma / 1000).toFixed(1)} A`);

export class Details {
  #panels = new Map();

  constructor(element, daemon) {
    Object.assign(this, { element, daemon });
  }

  update(status) {
    const names = Object.keys(status.targets);
    if (JSON.stringify(names) !== JSON.stringify([...this.#panels.keys()])) {
      this.#panels = new Map(names.map((name) => [name, new Panel(name, this.daemon)]));
      this.element.replaceChildren(...Array.from(this.#panels.values(), (panel) => panel.element));
    }
    this.#panels.forEach((panel) => panel.update(status));
  }
}

class Panel {
  #layers = "";
  #timing = "";

  constructor(name, daemon) {
    Object.assign(this, { name, daemon, element: copy("target") });
    this.find("h3").textContent = name;
    this.find("details").ontoggle = () => this.#loadTiming();
  }

  find(selector) {
    return this.element.querySelector(selector);
  }

  update(status) {
    const target = status.targets[this.name];
    const strip = Object.hasOwn(status.strips, this.name) && status.strips[this.name];
    const shape = target.matrix ? `${target.matrix.width} × ${target.matrix.height} matrix` : `Zone of ${target.count} LEDs`;
    this.find(".about").textContent = strip ? `${strip.count} × ${strip.chip} on ${strip.device}` : shape;
    this.#updateLayers(target.layers);
    this.find(".figures").hidden = this.find("details").hidden = !strip;
    if (strip) this.#updateFigures(strip);
  }

  #updateLayers(layers) {
    const list = this.find(".layers");
    // The rows are made again only when they differ, so that a focused button keeps its focus.
    const priorities = JSON.stringify(layers.map((layer) => layer.priority));
    if (priorities !== this.#layers) {
      const hadFocus = list.contains(document.activeElement);
      list.replaceChildren(...layers.map(() => copy("layer")));
      if (hadFocus) (list.querySelector("button") ?? document.querySelector("#details > summary")).focus();
      this.#layers = priorities;
    }
    layers.forEach(({ target, priority, source, look, timeout, visible }, at) => {
      const [text, release] = list.children[at].children;
      const what = !look ? "frames" : (look.effect ?? (look.color.some(Boolean) ? hex(look.color) : "off"));
      const notes = [`priority ${priority}`, !visible && "hidden", timeout !== null && "timed"];
      text.firstChild.textContent = `${source}: ${what}`;
      text.lastChild.textContent = notes.filter(Boolean).join(", ");
      text.classList.toggle("showing", visible);
      release.ariaLabel = `Release ${target} at priority ${priority}`;
      release.onclick = () => this.daemon.send({ op: "release", target, priority, fade: 0.25 });
    });
  }

  #updateFigures({ fps, estimate_ma, limited, health, problem, advice, plan, chip }) {
    this.find(".fps").textContent = fps ? `${Math.round(fps)} fps` : "still";
    this.find(".current").textContent = `≈ ${milliamps(estimate_ma)}${limited ? ", limited" : ""}`;
    Object.assign(this.find(".health"), { textContent: health, className: `health ${health}` });
    Object.assign(this.find(".problem"), { textContent: problem ?? advice, hidden: !(problem ?? advice) });
    this.find("summary").textContent = plan.clocked
      ? `Timing: clocked at ${plan.spi_hz / 1e6} MHz`
      : `Timing: ${plan.zero}/${plan.one}, margin ${Math.round(plan.margin_ns)} ns`;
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

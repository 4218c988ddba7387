// One light: what the daemon says of it, and the requests that change it. Its card and the panel share it.

import { tintsOf } from "./color.js";
import { capital, duration } from "./parts.js";

const FADE_S = 0.25;
const TINT_MS = 400;
const LIGHT_PRIORITY = 100;

export class Light {
  frame = [];
  tints = null;
  // Each has showStatus(), showFrame() and showTints().
  views = new Set();
  #change = null;
  #sending = false;
  #wanted = null;
  #switching = false;
  #tinting = null;

  // daemon: send(request), refresh()
  constructor(name, daemon) {
    Object.assign(this, { name, daemon });
  }

  update(status) {
    const target = status.targets[this.name];
    const strips = target.strips.map((name) => status.strips[name]);
    this.target = target;
    this.state = target.light;
    const letters = strips.flatMap((strip) => strip.sections.map((section) => section.order)).join("");
    this.hasColors = /[rgb]/.test(letters);
    this.hasTwoWhites = letters.includes("c");
    this.fault = strips.map((strip) => ({ held: "Held dark", failed: "Failed" })[strip.health]).find(Boolean);
    // With even dimming the limit only sets the top of the slider's range.
    this.limited = strips.some((strip) => strip.limited && strip.dimming === "linear");
    this.views.forEach((view) => view.showStatus());
  }

  showFrame(frame) {
    this.frame = frame;
    this.views.forEach((view) => view.showFrame());
    // An effect's dark moments keep the last tint, so that the card does not flash.
    this.#tinting ??= setTimeout(() => {
      this.#tinting = null;
      this.tints = tintsOf(this.frame) ?? this.tints;
      this.views.forEach((view) => view.showTints());
    }, this.tints ? TINT_MS : 0);
  }

  get lit() {
    return this.#wanted ?? this.state.lit;
  }

  get timeLeft() {
    const seconds = this.state.off_after;
    return seconds ? duration(60 * Math.ceil(seconds / 60)) : null;
  }

  get #look() {
    const { frames, effect, kelvin } = this.state;
    const topLayer = this.target.holder;
    if (frames) return `Live: ${topLayer?.source}`;
    if (topLayer?.priority > LIGHT_PRIORITY) return `Covered by ${topLayer.source}`;
    if (effect) return capital(effect);
    return kelvin && `${kelvin} K`;
  }

  get summary() {
    const { on, lit, brightness } = this.state;
    if (this.fault || !lit) return this.fault ?? "Off";
    const level = `${Math.max(1, Math.round(100 * brightness))}%`;
    const timer = this.timeLeft && `off in ${this.timeLeft}`.replaceAll(" ", "\u00a0");
    return [on ? level : "Partly on", this.limited && "at the current limit", on && this.#look, timer].filter(Boolean).join(" · ");
  }

  // Turning on what is lit already would light its dark zones too.
  dim(brightness) {
    this.set(this.state.lit ? { brightness } : { on: true, brightness });
  }

  // A drag makes changes faster than the wire takes them, so only the latest waits.
  async set(fields) {
    this.#change = { ...this.#change, ...fields };
    if (this.#sending) return;
    this.#sending = true;
    while (this.#change) {
      const change = this.#change;
      this.#change = null;
      await this.#send(change);
    }
    this.#sending = false;
  }

  async flip() {
    this.#wanted = !this.lit;
    this.views.forEach((view) => view.showStatus());
    if (this.#switching) return;
    this.#switching = true;
    for (let done = null; done !== this.#wanted; ) {
      done = this.#wanted;
      await this.#turn(done);
      await this.daemon.refresh();
    }
    this.#switching = false;
    this.#wanted = null;
    this.views.forEach((view) => view.showStatus());
  }

  // Only a toggle remembers which zones of a dark strip were lit. It can turn on or off, so get the status first.
  async #turn(on) {
    await this.daemon.refresh();
    const isPartlyOn = this.state.lit && !this.state.on;
    if (!on && !isPartlyOn) await this.#send({ on: false, force: true });
    else if (on !== this.state.lit) await this.#send({ on: "toggle" });
  }

  #send(fields) {
    return this.daemon.send({ op: "light", target: this.name, fade: FADE_S, ...fields });
  }
}

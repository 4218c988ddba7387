// All settings of one light. It stands beside the list on a wide screen, and covers the list on a narrow one.

import { markChosen, useArrows } from "./arrows.js";
import { Card } from "./card.js";
import { ColourTab } from "./colour-tab.js";
import { EffectsTab } from "./effects-tab.js";
import { cancelGestures } from "./gesture.js";
import { openerOf } from "./list.js";
import { PalettesTab } from "./palettes-tab.js";
import { $ } from "./parts.js";
import { TimerTab } from "./timer-tab.js";

const NARROW = matchMedia("(width < 860px)");

export class Panel {
  light = null;
  #leaving = false;

  constructor(element) {
    const set = (fields) => this.light.set(fields);
    this.element = element;
    this.card = new Card(element.querySelector(".light"), $("#panel-title"), true);
    this.tabs = {
      colour: new ColourTab($("#colour"), set),
      effects: new EffectsTab($("#effects"), set),
      palettes: new PalettesTab($("#palettes"), set),
      timer: new TimerTab($("#timer"), set),
    };
    this.tabList = element.querySelector(".tabs");
    for (const tab of this.tabList.children) {
      tab.dataset.key = tab.getAttribute("aria-controls");
      tab.onclick = () => this.#turnTo(tab.dataset.key);
    }
    useArrows(this.tabList, (tab) => tab.click());
    this.#turnTo("colour");

    $("#back").onclick = () => this.close();
    addEventListener("keydown", (event) => {
      const isOurs = this.#covers || element.contains(event.target);
      if (event.key === "Escape" && isOurs && !$("dialog[open]")) this.close();
    });
    // The phone's own way back closes it too.
    addEventListener("popstate", () => this.#covers && this.#uncover());
    NARROW.onchange = () => this.#covers && this.close();
  }

  get #covers() {
    return document.body.classList.contains("covered");
  }

  attach(light) {
    const isAnother = light.name !== this.light?.name;
    this.light = light;
    this.card.attach(light);
    $("#lights [aria-current]")?.removeAttribute("aria-current");
    openerOf(light).setAttribute("aria-current", true);
    if (isAnother) {
      cancelGestures();
      if (this.element.contains(document.activeElement)) $("#panel-title").focus({ preventScroll: true });
      this.#turnTo(light.state.effect ? "effects" : "colour");
    }
    this.update();
  }

  open(light) {
    this.attach(light);
    Object.values(this.tabs).forEach((tab) => tab.reset?.());
    this.update();
    if (NARROW.matches && !this.#covers) {
      history.pushState(null, "");
      this.#cover(true);
    }
    this.element.scrollTop = 0;
    $("#panel-title").focus({ preventScroll: true });
  }

  close() {
    if (!this.#covers) return this.#uncover();
    // Going back twice would leave the page.
    if (!this.#leaving) history.back();
    this.#leaving = true;
  }

  update() {
    if (!this.light) return;
    const { hasColors, hasTwoWhites } = this.light;
    this.element.classList.toggle("colorless", !hasColors);
    $("#tab-colour").hidden = !hasColors && !hasTwoWhites;
    $("#tab-palettes").hidden = !hasColors;
    if (this.tabList.querySelector("[aria-selected=true]").hidden) this.#turnTo("effects");
    else Object.values(this.tabs).forEach((tab) => tab.update(this.light));
  }

  #uncover() {
    this.#leaving = false;
    this.#cover(false);
    openerOf(this.light)?.focus();
  }

  #cover(covered) {
    document.body.classList.toggle("covered", covered);
    $("#overview").inert = $("#details").inert = covered;
  }

  #turnTo(chosen) {
    for (const name of Object.keys(this.tabs)) $(`#${name}`).hidden = name !== chosen;
    markChosen(this.tabList, chosen, "aria-selected");
    this.tabs[chosen].reset?.();
    this.update();
  }
}

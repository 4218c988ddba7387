// The scenes, each in its own colours. A tap applies one, or deletes it after a tap on Edit.

import { markChosen, useArrows } from "./arrows.js";
import { gradient } from "./color.js";
import { $, copy, fill, say } from "./parts.js";
import { ask } from "./question.js";

// The daemon takes names that differ only in case, spaces or encoding as one.
const folded = (name) =>
  name.normalize("NFD").toLowerCase().toUpperCase().normalize("NFD").replace(/[\ufe0e\ufe0f]/g, "").trim().split(/\s+/).join(" ");

export class Scenes {
  #editing = false;
  #names = [];
  #showing = null;
  #colors = new Map();

  // daemon: send(request), attempt(request), loadColors()
  constructor(element, daemon) {
    const [list, edit, add] = [".list", ".edit", ".add"].map((selector) => element.querySelector(selector));
    Object.assign(this, { element, daemon, list, edit, add });
    useArrows(list);
    edit.onclick = () => {
      this.#editing = !this.#editing;
      this.#draw();
    };
    add.onclick = () => {
      say($("#save .problem"), "");
      $("#save").showModal();
    };
    $("#save [type=button]").onclick = () => $("#save").close();
    $("#save form").onsubmit = (event) => {
      event.preventDefault();
      this.#save($("#scene-name").value.trim());
    };
  }

  update(names, showing, colors) {
    const isAnother = showing !== this.#showing;
    [this.#names, this.#showing, this.#colors] = [names, showing, colors];
    this.#draw();
    if (isAnother && !this.#editing) this.#reveal(this.list.querySelector("[aria-pressed=true]"));
  }

  // Unlike scrollIntoView, this moves the row and never the page.
  #reveal(tile) {
    if (!tile) return;
    const [inner, outer] = [tile.getBoundingClientRect(), this.list.getBoundingClientRect()];
    if (inner.left < outer.left || inner.right > outer.right) this.list.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
  }

  // The typed name stays in its field until the scene is saved.
  async #save(name) {
    const old = this.#names.find((each) => each === name) ?? this.#names.find((each) => folded(each) === folded(name));
    if (old && !(await ask(`Replace “${old}”?`, "That scene will become what the lights show now.", "Replace"))) return;
    const problem = name ? await this.daemon.attempt({ op: "scene", action: "save", name }) : "Give the scene a name.";
    if (problem) return say($("#save .problem"), problem);
    $("#save form").reset();
    $("#save").close();
    this.#editing = false;
    this.#draw();
    this.daemon.loadColors();
  }

  async #tap(name) {
    if (!this.#editing) return this.daemon.send({ op: "scene", action: "apply", name, fade: 0.5 });
    if (await ask(`Delete “${name}”?`, "The lights stay as they are.", "Delete")) {
      this.daemon.send({ op: "scene", action: "delete", name });
    }
  }

  #draw() {
    const any = this.#names.length > 0;
    if (!any && this.list.contains(document.activeElement)) this.add.focus();
    this.#editing &&= any;
    fill(this.list, this.#names, (name) => Object.assign(copy("scene"), { onclick: () => this.#tap(name) }));
    markChosen(this.list, this.#showing);
    this.element.querySelector(".empty").hidden = any;
    this.edit.hidden = this.list.hidden = !any;
    this.edit.textContent = this.#editing ? "Done" : "Edit";
    this.list.classList.toggle("editing", this.#editing);
    for (const tile of this.list.children) {
      const name = tile.dataset.key;
      const colors = this.#colors.get(name) ?? [];
      tile.querySelector(".label").textContent = tile.title = name;
      tile.querySelector("use").setAttribute("href", this.#editing ? "#i-cross" : "#i-tick");
      tile.setAttribute("aria-label", this.#editing ? `Delete ${name}` : name);
      tile.style.setProperty("--colors", colors.length ? gradient(colors, 110) : "");
    }
  }
}

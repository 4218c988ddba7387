// The row of scenes. A tap applies one. While the form is open, a tap deletes one instead.

import { button } from "./parts.js";

export class Scenes {
  #names = null;

  constructor(element, daemon) {
    Object.assign(this, { daemon, list: element.querySelector(".list"), form: element.querySelector("form") });
    this.edit = element.querySelector(".edit");
    this.edit.onclick = () => this.#setEditing(this.form.hidden);
    this.form.onsubmit = async (event) => {
      event.preventDefault();
      await daemon.send({ op: "scene", action: "save", name: this.form.elements[0].value.trim() });
      this.form.reset();
      this.#setEditing(false);
    };
  }

  update(names) {
    if (JSON.stringify(names) === JSON.stringify(this.#names)) return;
    this.#names = names;
    this.#draw();
  }

  #setEditing(editing) {
    this.form.hidden = !editing;
    this.edit.ariaExpanded = editing;
    this.#draw();
    (editing ? this.form.elements[0] : this.edit).focus();
  }

  #draw() {
    const editing = !this.form.hidden;
    this.edit.textContent = editing ? "Done" : this.#names.length ? "+ Scene" : "+ Save as a scene";
    const apply = (name) => this.daemon.send({ op: "scene", action: "apply", name, fade: 0.5 });
    const remove = (name) => confirm(`Delete the scene ${name}?`) && this.daemon.send({ op: "scene", action: "delete", name });
    this.list.replaceChildren(
      ...this.#names.map((name) =>
        editing
          ? button({ textContent: `${name} ✕`, ariaLabel: `Delete ${name}`, onclick: () => remove(name) })
          : button({ textContent: name, onclick: () => apply(name) }),
      ),
    );
  }
}

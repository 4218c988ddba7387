// The list of lights, with each strip's zones under it.

import { Card } from "./card.js";
import { copy } from "./parts.js";

// Returns the light under which this one is listed, or its own name. A zone on two strips belongs to neither.
function headOf(name, targets, lights) {
  const [strip, ...others] = targets[name].strips;
  const head = targets[strip].shown_as ?? strip;
  return !others.length && lights.has(head) ? head : name;
}

export function listLights(element, lights, targets, open) {
  const groups = new Map();
  const focused = element.contains(document.activeElement) && document.activeElement;
  for (const [name, light] of lights) {
    const head = headOf(name, targets, lights);
    if (!groups.has(head)) groups.set(head, Object.assign(document.createElement("div"), { className: "group" }));
    const card = copy("card");
    card.setAttribute("aria-label", name);
    card.dataset.name = name;
    card.classList.toggle("zone", head !== name);
    card.querySelector(".name").onclick = () => open(light);
    new Card(card, card.querySelector(".label span"), false).attach(light);
    groups.get(head)[head === name ? "prepend" : "append"](card);
  }
  // The lights beside a strip with zones fill the room that it makes.
  groups.forEach((group) => (group.style.gridRow = `span ${group.children.length}`));
  element.replaceChildren(...groups.values());
  if (focused) successorOf(focused, element)?.focus({ preventScroll: true });
}

const cardOf = (name) => document.querySelector(`#lights [data-name="${CSS.escape(name)}"]`);

// Returns the same control on the light's new card, or the first light's name if it has none.
function successorOf(control, list) {
  const card = cardOf(control.closest(".light").dataset.name);
  if (!card) return list.querySelector(".name");
  return card.querySelector([".name", ".power", "input"].find((kind) => control.matches(kind)));
}

export const openerOf = (light) => cardOf(light.name)?.querySelector(".name");

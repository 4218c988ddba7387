// Small helpers. Text from the daemon only ever goes into textContent and attributes.

export const copy = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

export const hex = ([r, g, b, w]) =>
  "#" + [r, g, b].map((level) => Math.min(255, level + w).toString(16).padStart(2, "0")).join("");

export const button = (properties) => Object.assign(document.createElement("button"), properties);

export const capital = (text) => text[0].toUpperCase() + text.slice(1);

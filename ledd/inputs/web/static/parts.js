// Small helpers. Text from the daemon only ever goes into textContent and attributes.

export const $ = (selector) => document.querySelector(selector);

export const copy = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

export const capital = (text) => text[0].toUpperCase() + text.slice(1);

export const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

// Writing the same text again would have a screen reader repeat an alert.
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

export function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  const parts = [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 && `${minutes % 60} min`];
  return parts.filter(Boolean).join(" ");
}

// Gives a list one child for each key. Those that stay are kept, and so is the keyboard's focus.
export function fill(list, keys, make) {
  const old = new Map(Array.from(list.children, (child) => [child.dataset.key, child]));
  if (JSON.stringify([...old.keys()]) === JSON.stringify(keys)) return;
  const focused = list.contains(document.activeElement) && document.activeElement;
  const children = keys.map((key) => old.get(key) ?? make(key));
  children.forEach((child, at) => (child.dataset.key = keys[at]));
  list.replaceChildren(...children);
  if (focused) (focused.isConnected ? focused : list.firstElementChild)?.focus({ preventScroll: true });
}

// Makes a group of buttons one stop for the Tab key, with the arrow keys moving inside it.

import { clamp } from "./parts.js";

export function useArrows(group, moved = () => {}) {
  group.onkeydown = (event) => {
    const buttons = [...group.children].filter((button) => !button.hidden);
    const at = buttons.indexOf(event.target);
    const columns = buttons.filter((button) => button.offsetTop === buttons[0].offsetTop).length;
    const row = columns < buttons.length ? columns : 1;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -row, ArrowDown: row, Home: -Infinity, End: Infinity }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    const next = buttons[clamp(at + step, 0, buttons.length - 1)];
    next.focus();
    moved(next);
  };
  group.addEventListener("focusin", () => markChosen(group));
}

// Marks the button whose key is given, and has the Tab key stop there unless another has the focus.
export function markChosen(group, key, attribute = "aria-pressed") {
  const buttons = [...group.children];
  if (key !== undefined) buttons.forEach((button) => button.setAttribute(attribute, button.dataset.key === key));
  const stop = buttons.find((button) => button === document.activeElement) ?? buttons.find((button) => button.dataset.key === key);
  buttons.forEach((button) => (button.tabIndex = button === (stop ?? buttons[0]) ? 0 : -1));
}

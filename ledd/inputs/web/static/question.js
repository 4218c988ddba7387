// Asks before something is lost.

import { $ } from "./parts.js";

export function ask(title, text, yes) {
  const dialog = $("#question");
  $("#question-title").textContent = title;
  $("#question-text").textContent = text;
  dialog.querySelector("[value=yes]").textContent = yes;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

// What is wrong: lasting problems at the top of the page, and a refused request for a few seconds.

import { $, say } from "./parts.js";

const REFUSAL_MS = 6000;
let refusalTimer;

export function showRefusal(text) {
  say($("#refusal"), text);
  clearTimeout(refusalTimer);
  if (text) refusalTimer = setTimeout(() => showRefusal(""), REFUSAL_MS);
}

export function showProblems(status) {
  const strips = Object.entries(status.strips).filter(([, strip]) => ["held", "failed"].includes(strip.health));
  const problems = [
    ...strips.map(([name, strip]) => `${name} ${strip.health === "held" ? "is held dark" : "has failed"}: ${strip.problem}`),
    status.under_voltage && "The Pi's supply is too weak.",
    status.reload_error && `The last reload was refused.\n${status.reload_error}`,
    status.state_error && `Saved lights and scenes: ${status.state_error}`,
  ];
  say($("#notice"), problems.filter(Boolean).join("\n"));
  const degraded = Object.values(status.strips).some((strip) => strip.health === "degraded");
  say($("#details > summary"), degraded ? "Details: a strip needs attention" : "Details");
  $("#details > summary").classList.toggle("health", degraded);
}

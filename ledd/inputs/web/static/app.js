// Keeps the page in step with the status, which the daemon sends whenever it changes.

import { Card } from "./card.js";
import { Details } from "./details.js";
import { Link } from "./link.js";
import { Scenes } from "./scenes.js";

const VIEW_FPS = 20;
const DETAILS_MS = 1000;
// A phone that changes networks sees no close, only silence, so ask now and then.
const ALIVE_MS = 20000;
const $ = (selector) => document.querySelector(selector);

let status = null;
let cards = new Map();
let layout = "";
let watching = false;
let refusal = "";
let refusalTimer;

const link = new Link({
  open() {
    watching = false;
    setOnline(true, "Connected");
    link.request({ op: "watch_status" });
  },
  status: show,
  lost: () => setOnline(false, "Reconnecting…"),
  frame: (header, bytes) => cards.get(header.target)?.view.show(bytes),
  locked() {
    setOnline(false, link.token ? "Wrong token" : "Locked");
    $("#login").hidden = false;
    $("#token").select();
    $("#token").focus();
  },
});

const daemon = {
  get: (path) => link.get(path),
  async send(request) {
    const reply = await link.request(request);
    // A held or failed strip is on show already.
    if (reply?.error && !["clock_unsafe", "bus_failed"].includes(reply.error.code)) {
      refusal = reply.error.message;
      clearTimeout(refusalTimer);
      refusalTimer = setTimeout(() => showProblems((refusal = "")), 6000);
      showProblems();
    }
  },
};
const scenes = new Scenes($("#scenes"), daemon);
const details = new Details($("#details > div"), daemon);

function setOnline(online, text) {
  document.body.classList.toggle("online", online);
  $("main").inert = $("#all-off").disabled = !online;
  if ($("#link").textContent !== text) $("#link").textContent = text;
}

function showProblems() {
  const strips = Object.entries(status.strips).filter(([, strip]) => ["held", "failed"].includes(strip.health));
  const text = [
    refusal,
    ...strips.map(([name, strip]) => `${name} ${strip.health === "held" ? "is held dark" : "has failed"}: ${strip.problem}`),
    status.under_voltage && "The Pi's supply is too weak.",
    status.reload_error && `The last reload was refused.\n${status.reload_error}`,
    status.state_error && `Saved lights and scenes: ${status.state_error}`,
  ].filter(Boolean).join("\n");
  if ($("#notice").textContent !== text) Object.assign($("#notice"), { textContent: text, hidden: !text });
  const degraded = Object.values(status.strips).some((strip) => strip.health === "degraded");
  $("#details > summary").textContent = degraded ? "Details: a strip needs attention" : "Details";
  $("#details > summary").classList.toggle("health", degraded);
}

function show(news) {
  if (!news) return;
  status = news;
  const lights = Object.entries(status.targets).filter(([, target]) => !target.hidden && !target.shown_as);
  const shapes = JSON.stringify([status.effects, status.palettes, lights.map(([name, target]) => [name, target.count, target.matrix])]);
  if (shapes !== layout) {
    cards = new Map(lights.map(([name]) => [name, new Card(name, status, daemon, lights.length === 1)]));
    $("#lights").replaceChildren(...Array.from(cards.values(), (card) => card.element));
    [layout, watching] = [shapes, false];
  }
  if (!watching) cards.forEach((_, target) => link.request({ op: "watch", target, fps: VIEW_FPS, colors: "screen" }));
  watching = true;
  $("main").hidden = $("#all-off").hidden = false;
  cards.forEach((card) => card.update(status));
  scenes.update(status.scenes);
  if ($("#details").open) details.update(status);
  showProblems();
}

const refresh = () => document.hidden || link.request({ op: "status" }).then(show);

function useToken(token) {
  link.token = token;
  localStorage.setItem("ledd-token", token);
  $("#login").hidden = true;
  link.connect();
}

// `ledd link` puts the token after the #. It must not stay in the address bar or the history.
function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) history.replaceState(null, "", location.pathname);
  return token;
}

$("#all-off").onclick = () => {
  // The zones too, so that none that was turned on a moment ago stays on.
  for (const target of Object.keys(status.targets)) {
    daemon.send({ op: "light", target, on: false, force: true, fade: 0.25 });
  }
};
$("#login").onsubmit = (event) => {
  event.preventDefault();
  useToken($("#token").value.trim());
};
$("#details").ontoggle = document.onvisibilitychange = refresh;
window.onhashchange = () => {
  const token = takeTokenFromAddress();
  if (token) localStorage.setItem("ledd-token", token), location.reload();
};
setInterval(() => $("#details").open && refresh(), DETAILS_MS);
setInterval(refresh, ALIVE_MS);
useToken(takeTokenFromAddress() ?? localStorage.getItem("ledd-token") ?? "");

// Keeps the page in step with the status, which the daemon sends whenever it changes.

import { Details } from "./details.js";
import { Light } from "./light.js";
import { Link } from "./link.js";
import { listLights } from "./list.js";
import { Panel } from "./panel.js";
import { $, say } from "./parts.js";
import { showPlaylists } from "./playlists.js";
import { showProblems, showRefusal } from "./problems.js";
import { Scenes } from "./scenes.js";
import { keep, recall } from "./storage.js";
import { offerHomeScreen, takeTokenFromAddress, tokenIn } from "./token.js";

const VIEW_FPS = 20;
const DETAILS_MS = 1000;
// A phone that changes networks sees no close, only silence, so ask now and then.
const ALIVE_MS = 20000;

let status = null;
let lights = new Map();
let layout = "";
let watching = false;
let colors = { palettes: new Map(), scenes: new Map() };
let colorsAreOf = "";
// An icon on the home screen keeps the token that it was made with, so this one may be newer than the address's.
let spareToken = recall("token");

const link = new Link({
  open() {
    [watching, colorsAreOf] = [false, ""];
    spareToken = null;
    keep("token", link.token);
    setOnline(true, "Connected");
    showRefusal("");
    link.request({ op: "watch_status" });
    offerHomeScreen(link.token);
    loadEffects();
  },
  status: show,
  lost: () => setOnline(false, "Reconnecting…"),
  frame: (header, bytes) => lights.get(header.target)?.showFrame(bytes),
  locked() {
    const spare = spareToken;
    spareToken = null;
    if (spare && spare !== link.token) return useToken(spare);
    document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
    setOnline(false, link.token ? "Wrong token" : "Locked");
    if (panel.light) panel.close();
    $("#home").hidden = $("#all-off").hidden = true;
    $("#login").hidden = false;
    $("#token").select();
    $("#token").focus();
  },
});

const daemon = {
  get: (path) => link.get(path),
  refresh: () => link.request({ op: "status" }).then(show),
  loadColors,
  // Resolves to what went wrong, or to "".
  async attempt(request) {
    const reply = await link.request(request);
    if (!reply) return "ledd cannot be reached just now.";
    // The page already says that a strip is held or has failed.
    return reply.error && !["clock_unsafe", "bus_failed"].includes(reply.error.code) ? reply.error.message : "";
  },
  async send(request) {
    const problem = await daemon.attempt(request);
    if (problem) showRefusal(problem);
  },
};
const scenes = new Scenes($("#scenes"), daemon);
const panel = new Panel($("#panel"));
const details = new Details($("#details > div"), daemon);

// Nothing is disabled meanwhile, since that would lose the keyboard's focus.
function setOnline(online, text) {
  document.body.classList.toggle("online", online);
  say($("#link"), text);
}

const load = (path) => link.get(path).then((response) => (response.ok ? response.json() : null)).catch(() => null);

async function loadEffects() {
  const previews = await load("api/effects");
  if (previews) panel.tabs.effects.illustrate(previews);
  panel.update();
}

async function loadColors() {
  const found = await load("api/colors");
  if (!found) return void (colorsAreOf = "");
  colors = { palettes: new Map(Object.entries(found.palettes)), scenes: new Map(Object.entries(found.scenes)) };
  showChoices();
}

function showChoices() {
  scenes.update(status.scenes, status.scene, colors.scenes);
  showPlaylists($("#playlists"), status, daemon);
  panel.tabs.effects.list(status.effects);
  panel.tabs.palettes.list(status.palettes, colors.palettes);
  panel.update();
}

function showLights() {
  const shown = Object.entries(status.targets).filter(([, target]) => !target.hidden && !target.shown_as);
  const shapes = JSON.stringify(shown.map(([name, target]) => [name, target.count, target.matrix, target.strips]));
  const isNew = shapes !== layout;
  if (isNew) lights = new Map(shown.map(([name]) => [name, new Light(name, daemon)]));
  lights.forEach((light) => light.update(status));
  if (isNew) {
    [layout, watching] = [shapes, false];
    listLights($("#lights"), lights, status.targets, (light) => panel.open(light));
    const same = lights.get(panel.light?.name);
    if (panel.light && (!same || lights.size === 1)) panel.close();
    if (lights.size) panel.attach(same ?? lights.values().next().value);
    document.body.classList.toggle("single", lights.size === 1);
    $("#panel").hidden = !lights.size;
    $("#no-lights").hidden = lights.size > 0;
  }
  if (!watching) lights.forEach((_, target) => link.request({ op: "watch", target, fps: VIEW_FPS, colors: "screen" }));
  watching = true;
}

function show(news) {
  if (!news) return;
  status = news;
  $("#home").hidden = $("#all-off").hidden = false;
  showLights();
  showChoices();
  // A scene that is saved again keeps its name, but becomes the one that shows.
  const named = JSON.stringify([status.palettes, status.scenes, status.scene]);
  if (named !== colorsAreOf) loadColors();
  colorsAreOf = named;
  if ($("#details").open) details.update(status);
  showProblems(status);
}

const refresh = () => document.hidden || daemon.refresh();

function useToken(token) {
  link.token = token;
  $("#login").hidden = true;
  link.connect();
}

$("#all-off").onclick = () => {
  // The zones too, so that none that was turned on a moment ago stays on.
  for (const target of Object.keys(status.targets)) {
    daemon.send({ op: "light", target, on: false, force: true, fade: 0.25 });
  }
};
$("#login").onsubmit = (event) => {
  event.preventDefault();
  const text = $("#token").value.trim();
  useToken(tokenIn(text) ?? text);
};
$("#details").ontoggle = refresh;
document.onvisibilitychange = () => {
  colorsAreOf = "";
  refresh();
};
window.onhashchange = () => tokenIn(location.hash) && location.reload();
setInterval(() => $("#details").open && refresh(), DETAILS_MS);
setInterval(refresh, ALIVE_MS);
useToken(takeTokenFromAddress() ?? spareToken ?? "");

// Keeps one card for each target in step with the daemon's status.

import { Card } from "./card.js";
import { Link } from "./link.js";

const STATUS_MS = 700;
const VIEW_FPS = 20;
const $ = (selector) => document.querySelector(selector);

let cards = new Map();
let layout = "";
let watching = false;
let noticeUntil = 0;

const link = new Link({
  open() {
    watching = false;
    setOnline(true, "Connected");
    refresh();
  },
  lost: () => setOnline(false, "Reconnecting…"),
  frame: (header, bytes) => cards.get(header.target)?.view.show(bytes, header.format.length),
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
    if (reply?.error) {
      notify(reply.error.message);
      noticeUntil = Date.now() + 6000;
    }
    await refresh();
  },
};

function setOnline(online, text) {
  document.body.classList.toggle("online", online);
  $("main").inert = !online;
  if ($("#link").textContent !== text) $("#link").textContent = text;
}

function notify(text) {
  if ($("#notice").textContent !== text) Object.assign($("#notice"), { textContent: text, hidden: !text });
}

async function refresh() {
  const status = await link.request({ op: "status" });
  if (!status) return;
  const names = Object.keys(status.targets);
  const shapes = JSON.stringify(names.map((name) => [name, status.targets[name].count, status.targets[name].matrix]));
  if (shapes !== layout) {
    cards = new Map(names.map((name) => [name, new Card(name, status, daemon)]));
    $("main").replaceChildren(...Array.from(cards.values(), (card) => card.element));
    [layout, watching] = [shapes, false];
  }
  if (!watching) names.forEach((target) => link.request({ op: "watch", target, fps: VIEW_FPS }));
  watching = true;
  cards.forEach((card) => card.update(status));
  if (Date.now() > noticeUntil) notify(status.reload_error ? `The last reload was refused.\n${status.reload_error}` : "");
}

function useToken(token) {
  link.token = token;
  localStorage.setItem("ledd-token", token);
  $("#login").hidden = true;
  link.connect();
}

$("#login").onsubmit = (event) => {
  event.preventDefault();
  useToken($("#token").value.trim());
};
setInterval(() => document.hidden || refresh(), STATUS_MS);
useToken(localStorage.getItem("ledd-token") ?? "");

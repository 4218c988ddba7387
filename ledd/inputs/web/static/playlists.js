// A button for each playlist, which starts or stops it, and one that skips ahead while it runs.

import { copy, fill } from "./parts.js";

export function showPlaylists(element, { playlists, playlist: running }, daemon) {
  element.hidden = !playlists.length;
  fill(element, playlists, () => copy("playlist"));
  for (const row of element.children) {
    const name = row.dataset.key;
    const runs = name === running;
    const [run, next] = row.children;
    if (!runs && document.activeElement === next) run.focus();
    row.classList.toggle("running", runs);
    run.querySelector("span").textContent = name;
    run.querySelector("use").setAttribute("href", runs ? "#i-stop" : "#i-play");
    run.setAttribute("aria-label", `${runs ? "Stop" : "Start"} ${name}`);
    run.onclick = () => daemon.send(runs ? { op: "playlist", action: "stop" } : { op: "playlist", action: "start", name });
    next.hidden = !runs;
    next.setAttribute("aria-label", `Next in ${name}`);
    next.onclick = () => daemon.send({ op: "playlist", action: "next" });
  }
}

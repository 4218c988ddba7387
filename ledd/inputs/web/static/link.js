// The socket protocol over a WebSocket that comes back by itself.

import { hexOf } from "./token.js";

const RETRY_MS = 1000;
const ANSWER_MS = 8000;

export class Link {
  token = "";
  #socket = null;
  #waiting = new Map();
  #lastId = 0;

  // events: open(), status(status), frame(header, bytes), lost(), locked()
  constructor(events) {
    this.events = events;
  }

  get(path) {
    const bytes = String.fromCharCode(...new TextEncoder().encode(this.token));
    return fetch(path, { headers: { Authorization: `Bearer ${bytes}` }, signal: AbortSignal.timeout(ANSWER_MS) });
  }

  async connect() {
    // A WebSocket does not tell why it was refused, so ask over HTTP first.
    const response = await this.get("api/status").catch(() => null);
    if (response?.status === 401) return this.events.locked();
    if (!response?.ok) return this.#retry();
    const hex = hexOf(new TextEncoder().encode(this.token));
    const url = new URL("api/socket", location.href).href.replace(/^http/, "ws");
    const socket = (this.#socket = new WebSocket(url, ["ledd", `token.${hex}`]));
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.events.open();
    socket.onmessage = (event) => this.#receive(new Uint8Array(event.data));
    socket.onclose = () => this.#retry();
  }

  // Resolves to the reply, or to null if the connection is lost first.
  request(fields) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return Promise.resolve(null);
    const id = ++this.#lastId;
    this.#socket.send(JSON.stringify({ ...fields, id }));
    // A phone that changes networks sees no close, only silence.
    const timer = setTimeout(() => this.#retry(), ANSWER_MS);
    return new Promise((resolve) => this.#waiting.set(id, resolve)).finally(() => clearTimeout(timer));
  }

  #receive(bytes) {
    const end = bytes.indexOf(10);
    const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    if (header.op === "frame") return this.events.frame(header, bytes.subarray(end + 1));
    if (header.op === "status") return this.events.status(header);
    this.#waiting.get(header.id)?.(header);
    this.#waiting.delete(header.id);
  }

  #retry() {
    if (this.#socket) {
      this.#socket.onclose = this.#socket.onmessage = null;
      this.#socket.close();
      this.#socket = null;
    }
    this.#waiting.forEach((resolve) => resolve(null));
    this.#waiting.clear();
    this.events.lost();
    setTimeout(() => this.connect(), RETRY_MS);
  }
}

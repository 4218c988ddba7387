// Where the token comes from, and how it reaches an app on the home screen.

import { $ } from "./parts.js";
import { keep, recall } from "./storage.js";

export const hexOf = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

export const tokenIn = (link) => new URLSearchParams(/#(token=.*)/.exec(link)?.[1]).get("token");

// `ledd link` puts the token after the #. It must not stay in the address bar or the history.
export function takeTokenFromAddress() {
  const token = tokenIn(location.hash);
  if (token) history.replaceState(null, "", location.pathname);
  return token;
}

// The manifest has the token only for a request whose cookie has it. A cookie also goes to the host's
// other ports, so this one is tied to a path that their servers cannot guess.
export function offerHomeScreen(token) {
  const name = recall("manifest") ?? hexOf(crypto.getRandomValues(new Uint8Array(16)));
  keep("manifest", name);
  const { href, pathname } = new URL(`${name}.webmanifest`, location.href);
  if (token) document.cookie = `ledd-token=${hexOf(new TextEncoder().encode(token))}; Path=${pathname}; SameSite=Strict`;
  $("link[rel=manifest]")?.remove();
  document.head.append(Object.assign(document.createElement("link"), { rel: "manifest", crossOrigin: "use-credentials", href }));
}

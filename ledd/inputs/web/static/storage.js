// What this browser remembers. One that is set to block storage throws, and the page then just forgets.

const MOST_RECENT = 8;

export function recall(key) {
  try {
    return localStorage.getItem(`ledd-${key}`);
  } catch {
    return null;
  }
}

export function keep(key, text) {
  try {
    localStorage.setItem(`ledd-${key}`, text);
  } catch {}
}

export const recent = (kind) => recall(`recent-${kind}`)?.split(" ") ?? [];

export function noteRecent(kind, word) {
  keep(`recent-${kind}`, [...new Set([word, ...recent(kind)])].slice(0, MOST_RECENT).join(" "));
}

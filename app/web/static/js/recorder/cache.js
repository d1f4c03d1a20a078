// What the tablet keeps about patients so that it works offline. Logging out removes it.

import { account } from "../core/account.js";
import { recall, remember } from "../core/saved.js";

const CACHES = ["census", "buttons", "vocabulary", "entries", "ended-alert"];

export const cached = (name, key) => new Map(recall(name, [])).get(key);

/** Keeps the values of the `most` keys that were stored last. */
export function cache(name, key, value, most = 1) {
  if (!account.me) return;
  const others = recall(name, []).filter(([other]) => other !== key);
  remember(name, [...others, [key, value]].slice(-most));
}

account.addEventListener("login", () => {
  if (!account.me) for (const name of [...CACHES, "recent-sessions"]) remember(name, null);
});

// The notification that opened the page. It can be answered here without a login.

import { account, chooseWard, currentWard } from "../core/account.js";
import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { MINUTE } from "../core/format.js";
import { button, notice, toast } from "../core/widgets.js";

// Where service-worker.js leaves it.
const TAPPED = { cache: "tapped", key: "/tapped" };
// It is a past message and not the live alert, so it does not stay.
const SHOWN_FOR = 2 * MINUTE;
let call = null;

export function followTaps(scope) {
  if (!navigator.serviceWorker) return;
  scope.on(navigator.serviceWorker, "message", take);
  take();
}

async function take() {
  const kept = await caches.match(TAPPED.key, { cacheName: TAPPED.cache }).catch(() => null);
  if (!kept) return;
  const message = await kept.json();
  await caches.delete(TAPPED.cache);
  call = message.ticket ? message : null;
  const isKnown = account.wards.some(({ id }) => id === message.ward);
  if (isKnown && message.ward !== currentWard().id) chooseWard(message.ward);
}

export function tappedNotice() {
  if (!call || Date.now() - call.tappedAt > SHOWN_FOR) return null;
  return notice(
    "danger",
    "high",
    [h("strong", `${call.title}.`), ` ${call.text}`],
    button("I am coming", answer, { class: "primary" }),
    button("Close", () => (call = null)),
  );
}

async function answer() {
  if (!call) return;
  const { state, acknowledged_by } = await post("/auth/push/ack", { ticket: call.ticket });
  call = null;
  toast(state === "resolved" ? "The alert has already ended." : `Answered by ${acknowledged_by}.`);
}

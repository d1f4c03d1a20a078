// @ts-nocheck
// What the browser offers only over HTTPS: opening offline, and keeping the screen awake.

import { announce } from "./scope.js";

const UPDATE_CHECK_MS = 600_000;

export const device = Object.assign(new EventTarget(), { updated: false });

export function keepForOffline() {
  const workers = navigator.serviceWorker;
  if (!workers) return;
  if (workers.controller) {
    workers.addEventListener("controllerchange", () => {
      device.updated = true;
      announce(device);
    });
  }
  const rules = { createScriptURL: () => "/service-worker.js" };
  const policy = window.trustedTypes?.createPolicy("service-worker", rules) ?? rules;
  workers
    .register(policy.createScriptURL(""))
    // A station stays open for weeks, and the browser looks for a new release only when a page loads.
    .then((registration) => setInterval(() => registration?.update().catch(() => {}), UPDATE_CHECK_MS))
    .catch((error) => console.warn("Not kept for offline use:", error));
}

/** The browser drops the lock whenever the page is hidden, so it is taken again. */
export function keepAwake(scope) {
  let lock = null;
  scope.every(2000, async () => {
    if (document.hidden || lock?.released === false) return;
    lock = await navigator.wakeLock?.request("screen").catch(() => null);
    if (scope.closed) lock?.release();
  });
  scope.onClose(() => lock?.release());
}

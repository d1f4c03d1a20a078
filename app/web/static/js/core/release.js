// Keeps the screens for offline use, and notices when the server has newer ones.

import { device } from "./device.js";
import { announce } from "./scope.js";

const WORKER = "/service-worker.js";
const CHECK_MS = 600_000;

export async function keepForOffline(scope) {
  const check = (navigator.serviceWorker && (await register(scope))) || watchWithoutWorker();
  // A station stays open for weeks, and the browser looks for a new release only when a page loads.
  const checkQuietly = () => check().catch(() => {});
  scope.every(CHECK_MS, checkQuietly);
  scope.on(window, "focus", checkQuietly);
}

function offerUpdate() {
  device.updated = true;
  announce(device);
}

/** Returns what looks for a new release, or nothing if the browser refuses. */
async function register(scope) {
  const workers = navigator.serviceWorker;
  let hadWorker = Boolean(workers.controller);
  scope.on(workers, "controllerchange", () => {
    // On a first visit, the first worker to take over holds the release that is already running.
    if (hadWorker) offerUpdate();
    hadWorker = true;
  });
  const rules = { createScriptURL: () => WORKER };
  const policy = /** @type {any} */ (window).trustedTypes?.createPolicy("service-worker", rules) ?? rules;
  try {
    const registration = await workers.register(policy.createScriptURL(""));
    // A forced reload bypasses a worker that is there all the same.
    hadWorker ||= registration.active?.state === "activated";
    return () => registration.update();
  } catch (error) {
    console.warn("Not kept for offline use:", error);
  }
}

/** Over plain HTTP no worker runs, but its file still changes with every release. */
function watchWithoutWorker() {
  let running;
  return async () => {
    const response = await fetch(WORKER, { cache: "no-cache", redirect: "error" });
    if (!response.ok || !response.headers.get("Content-Type")?.includes("javascript")) return;
    const served = await response.text();
    running ??= served;
    if (served !== running) offerUpdate();
  };
}

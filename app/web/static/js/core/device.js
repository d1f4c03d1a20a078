// Keeping the screen and the page awake, which browsers offer only over HTTPS.

import { announce } from "./scope.js";

const RETRY_MS = 2000;

/** Announces "change". `updated` says that a reload would bring a new release. */
export const device = Object.assign(new EventTarget(), { updated: false });

// One lock serves every scope that wants it, as an iPad would grant a second one only after another tap.
const wanting = new Set();
let [lock, asking, refused] = [null, false, false];

/** Whether the screen should be kept awake, and the browser will not do it. */
export const maySleep = () => refused && wanting.size > 0;

/** The browser drops the lock whenever the page is hidden, so it is taken again. */
export function keepAwake(scope) {
  wanting.add(scope);
  scope.every(RETRY_MS, takeLock);
  scope.on(window, "click", () => takeLock());
  scope.onClose(() => {
    wanting.delete(scope);
    // The next screen may want it too.
    setTimeout(dropUnwantedLock);
  });
}

async function takeLock() {
  if (asking || document.hidden || lock?.released === false) return;
  asking = true;
  lock = await navigator.wakeLock?.request("screen").catch(() => null);
  [asking, refused] = [false, !lock];
  dropUnwantedLock();
  announce(device);
}

function dropUnwantedLock() {
  if (wanting.size) return;
  lock?.release();
  lock = null;
}

/** Edge freezes a background tab after two hours, whatever its sockets do, unless it holds a Web Lock. */
export function keepRunning(scope) {
  const closed = new Promise((resolve) => scope.onClose(resolve));
  navigator.locks?.request("wardcast-station", { mode: "shared" }, () => closed).catch(() => {});
}

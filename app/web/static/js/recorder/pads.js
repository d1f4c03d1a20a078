// The three large buttons. A finger, a mouse button or a key presses one, and the last to lift releases it.

import { h } from "../core/dom.js";
import { BEHAVIORS, duration } from "../core/format.js";

const PADS = [
  { behavior: "SIB", keys: ["Digit1", "Numpad1"] },
  { behavior: "ED", keys: ["Digit2", "Numpad2"] },
  { behavior: "ATO", keys: ["Digit3", "Numpad3"] },
];
const HINT = "Tap, or hold while it lasts";
const FLASH_MS = 700;

export const isForShortcuts = (event) => !event.target.closest?.("input, select, textarea, dialog");

/** `press(behavior)` records an onset and returns {release}. */
export function pads(scope, press) {
  return h(
    "div.pads",
    PADS.map((pad, index) => buildPad(scope, press, pad, index + 1)),
  );
}

function buildPad(scope, press, { behavior, keys }, digit) {
  const hint = h("span.hint", HINT);
  const element = h(
    "button.pad",
    { type: "button", "data-behavior": behavior, "aria-keyshortcuts": digit },
    h("kbd", { "aria-hidden": "true" }, digit),
    h("strong", behavior),
    h("span.name", BEHAVIORS[behavior]),
    hint,
  );
  const holders = new Set();
  let hold = null;
  let timer;

  function show(state, text) {
    element.dataset.state = state;
    hint.textContent = text;
  }

  function down(holder) {
    holders.add(holder);
    if (hold) return;
    hold = press(behavior);
    const since = performance.now();
    clearTimeout(timer);
    show("held", "Recording");
    timer = setInterval(() => show("held", `Recording, ${duration(performance.now() - since)}`), 1000);
  }

  function up(holder) {
    if (!holders.delete(holder) || holders.size) return;
    hold.release();
    hold = null;
    clearInterval(timer);
    show("done", "Recorded");
    timer = setTimeout(() => show("idle", HINT), FLASH_MS);
  }

  const isOurKey = (event) =>
    keys.includes(event.code) || (event.target === element && [" ", "Enter"].includes(event.key));

  scope.on(element, "pointerdown", (event) => event.button === 0 && down(event.pointerId));
  for (const type of ["pointerup", "pointercancel"]) scope.on(window, type, (event) => up(event.pointerId));
  scope.on(element, "contextmenu", (event) => event.preventDefault());
  scope.on(window, "keydown", (event) => {
    if (!isOurKey(event) || !isForShortcuts(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat) down(event.code);
  });
  scope.on(window, "keyup", (event) => {
    if (holders.has(event.code)) event.preventDefault();
    up(event.code);
  });
  // Screen readers and switches click without any press.
  scope.on(element, "click", (event) => {
    if (event.detail !== 0 || event.pointerType) return;
    down("click");
    up("click");
  });

  // No release reaches a page that has lost the focus.
  const letGo = () => [...holders].forEach(up);
  scope.on(window, "blur", letGo);
  scope.on(window, "pagehide", letGo);
  scope.on(document, "visibilitychange", letGo);
  scope.onClose(letGo);
  return element;
}

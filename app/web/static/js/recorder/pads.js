// The large buttons. A finger, a mouse button or a key presses one, and the last to lift releases it.

import { h } from "../core/dom.js";
import { BEHAVIORS, MINUTE, duration } from "../core/format.js";
import { recall, remember } from "../core/saved.js";
import { followPresses, timeOf, whenLeft } from "./presses.js";

const FLASH_MS = 700;
const NOT_RECORDED_MS = 2000;
// With tap to start, a press that lasts this long is still a hold, as habit will have it.
const HOLD_MS = 1000;
const IMPLAUSIBLE_MS = 5 * MINUTE;

export const isForShortcuts = (event) => !event.target.closest?.("input, select, textarea, dialog");
export const tapsToStart = () => recall("tap-to-start", false);
export const setTapsToStart = (wanted) => remember("tap-to-start", wanted);

export class Pad {
  /** The episode that is going on, if any. */
  hold = null;
  #holders = new Set();
  #hint = h("span.hint");
  #flash = { state: "idle", text: "", until: 0 };
  #latched = false;
  #stopping = false;
  #confirmedAt = 0;
  #recorder;

  /** `recorder` has press(term, at, latched) and resume(term), which return a hold, and takeBack(hold). */
  constructor(scope, recorder, term, place) {
    this.term = term;
    this.#recorder = recorder;
    const digit = place <= 9 ? place : null;
    const isClass = term.name === term.counts_as;
    this.element = h(
      isClass ? "button.pad" : "button.pad.named",
      { type: "button", "data-behavior": term.counts_as, "data-name": term.name, "aria-keyshortcuts": digit },
      digit && h("kbd", { "aria-hidden": "true" }, digit),
      h("strong", isClass ? term.name : term.label),
      h("span.name", BEHAVIORS[term.counts_as]),
      this.#hint,
    );
    followPresses(scope, this.element, {
      touch: () => this.element.classList.add("touched"),
      press: (id, at) => this.#down(id, at),
      lift: (id, at) => this.#up(id, at),
      swipe: (id) => this.#swiped(id),
    });
    this.#followKeys(scope, [`Digit${digit}`, `Numpad${digit}`]);
    scope.onClose(() => this.stop());
    this.hold = recorder.resume(term);
    this.#latched = Boolean(this.hold);
    scope.every(250, () => this.#draw());
  }

  /** It has gone on so long since anyone last said so that the button may be stuck or forgotten. */
  get isInDoubt() {
    return (
      Boolean(this.hold) &&
      performance.now() - Math.max(this.hold.pressedAt, this.#confirmedAt) > IMPLAUSIBLE_MS
    );
  }

  confirm() {
    this.#confirmedAt = performance.now();
  }

  stop(at = performance.now()) {
    if (!this.hold) return;
    this.hold.release(at);
    this.hold = null;
    this.#holders.clear();
    this.#show("done", "Recorded", FLASH_MS);
  }

  #down(holder, at) {
    this.element.classList.remove("touched");
    const isFirst = this.#holders.size === 0;
    this.#holders.add(holder);
    if (isFirst) this.#stopping = Boolean(this.hold);
    if (this.hold) return;
    this.#latched = tapsToStart();
    this.hold = this.#recorder.press(this.term, at, this.#latched);
    this.#draw();
  }

  #up(holder, at) {
    if (!this.#holders.delete(holder) || this.#holders.size || !this.hold) return;
    if (!this.#latched || this.#stopping || at - this.hold.pressedAt > HOLD_MS) this.stop(at);
  }

  #swiped(holder) {
    this.element.classList.remove("touched");
    const { hold } = this;
    if (this.#holders.delete(holder) && !this.#holders.size && !this.#stopping) {
      this.stop();
      this.#recorder.takeBack(hold);
    }
    this.#show("idle", "A swipe: not recorded", NOT_RECORDED_MS);
  }

  #followKeys(scope, keys) {
    const isOurKey = (event) =>
      keys.includes(event.code) || (event.target === this.element && [" ", "Enter"].includes(event.key));
    scope.on(window, "keydown", (event) => {
      if (!isOurKey(event) || !isForShortcuts(event) || event.ctrlKey || event.metaKey || event.altKey)
        return;
      event.preventDefault();
      if (!event.repeat) this.#down(event.code, timeOf(event));
    });
    scope.on(window, "keyup", (event) => {
      if (this.#holders.has(event.code)) event.preventDefault();
      this.#up(event.code, timeOf(event));
    });
    // Screen readers and switches click without any press.
    scope.on(this.element, "click", (event) => {
      if (event.detail !== 0 || event.pointerType) return;
      const at = performance.now();
      this.#down("click", at);
      this.#up("click", at);
    });
    whenLeft(scope, () => [...this.#holders].forEach((holder) => this.#up(holder, performance.now())));
  }

  #show(state, text, ms) {
    this.#flash = { state, text, until: performance.now() + ms };
    this.#draw();
  }

  #draw() {
    const idle = { state: "idle", text: tapsToStart() ? "Tap to start" : "Tap, or hold while it lasts" };
    const resting = performance.now() < this.#flash.until ? this.#flash : idle;
    const { state, text } = this.hold ? { state: "held", text: this.#holdHint() } : resting;
    if (this.element.dataset.state !== state) this.element.dataset.state = state;
    if (this.#hint.textContent !== text) this.#hint.textContent = text;
  }

  #holdHint() {
    const length = performance.now() - this.hold.pressedAt;
    const word = this.isInDoubt ? "Still going on? Recording" : "Recording";
    return `${word}${length < 1000 ? "" : `, ${duration(length)}`}${this.#latched ? ". Tap to stop" : ""}`;
  }
}

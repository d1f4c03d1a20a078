// The patient's own buttons, each in its fixed place: the pads for behaviours, and below them cues and states.

import { now } from "../core/clock.js";
import { fill, h, patch } from "../core/dom.js";
import { icon } from "../core/icons.js";
import { Scope } from "../core/scope.js";
import { button } from "../core/widgets.js";
import { endState, recordContext } from "./actions.js";
import { isOn } from "./entry-log.js";
import { Pad } from "./pads.js";
import { buttonsOf, labelOf } from "./vocabulary.js";

const FLASH_MS = 1500;

export class Buttons {
  pads = [];
  #padArea = h("div.pads");
  #contextArea = h("div.cues", { role: "group", "aria-label": "What is happening" });
  element = h("div.buttons", this.#padArea, this.#contextArea);
  #scope = new Scope();
  #layout = null;
  #recorder;

  /** `recorder` is as for a Pad, and has session(), which gives the one that a new entry belongs to. */
  constructor(scope, recorder) {
    this.#recorder = recorder;
    scope.onClose(() => this.#scope.close());
  }

  get isHeld() {
    return this.pads.some(({ hold }) => hold);
  }

  stopAll() {
    for (const pad of this.pads) pad.stop();
  }

  draw(session, context) {
    const buttons = buttonsOf(session.patient_id);
    this.element.hidden = Boolean(session.relieved);
    this.#layOut(session.relieved ? [] : buttons.behaviors);
    // Context belongs to the patient, so a second observer's would be counted twice.
    const terms = session.second ? [] : buttons.context;
    const placed = new Set(terms.map((term) => term?.name));
    // A state that is on can be turned off, even if its button has been taken away.
    const strays = session.second ? [] : context.filter((entry) => isOn(entry) && !placed.has(entry.name));
    const all = [...terms, ...strays.map(({ name }) => ({ name, kind: "state", label: labelOf(name) }))];
    patch(
      this.#contextArea,
      all.map((term) => (term ? this.#contextButton(session, term, context) : h("span"))),
    );
    this.#contextArea.hidden = !all.length;
  }

  /** Never under a finger. */
  #layOut(behaviors) {
    const layout = JSON.stringify(behaviors);
    const isInUse = this.isHeld || this.#padArea.querySelector(".touched");
    if (layout === this.#layout || (isInUse && behaviors.length)) return;
    this.#layout = layout;
    this.#scope.close();
    this.#scope = new Scope();
    const places = behaviors.map(
      (term, index) => term && new Pad(this.#scope, this.#recorder, term, index + 1),
    );
    this.pads = places.filter(Boolean);
    this.#padArea.dataset.places = String(places.length);
    fill(
      this.#padArea,
      places.map((pad) => pad?.element ?? h("span")),
    );
  }

  #contextButton(session, term, context) {
    const ofTerm = context.filter(({ name }) => name === term.name);
    const record = () => void recordContext(this.#recorder.session(), term);
    if (term.kind === "cue") {
      const justNow = ofTerm.length > 0 && now() - ofTerm[0].at < FLASH_MS;
      return button(term.label, record, { "data-key": term.name, class: justNow && "done" });
    }
    const on = ofTerm.filter(isOn);
    const toggle = on.length ? () => on.forEach((entry) => endState(session, entry)) : record;
    const attributes = { "data-key": term.name, class: "state", "aria-pressed": String(on.length > 0) };
    return button([icon(on.length ? "check" : "quiet"), term.label], toggle, attributes);
  }
}

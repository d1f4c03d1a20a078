// Questions, warnings and the patient's plan. They stand beside or below the buttons, which must not move.

import { h, patch } from "../core/dom.js";
import { duration, sentenceCase } from "../core/format.js";
import { button, notice } from "../core/widgets.js";
import { asBehavior } from "./actions.js";
import { aftermath } from "./aftermath.js";
import { soundNotice } from "./bedside-sound.js";
import { patientNamed } from "./census.js";
import { openCorrection, wordFor } from "./entries.js";

export function drawMessages(area, session, observation, pads) {
  const { risk, warning } = observation;
  const doubted = pads.find(({ isInDoubt }) => isInDoubt);
  const driver = risk?.alert && risk.forecast.drivers?.[0];
  const plan = patientNamed(session.patient_id)?.plan;
  const isPlanNew = !area.querySelector(".plan"); // after that, it stays as the observer left it
  const all = {
    doubts: doubted && stillGoingOn(doubted, session, observation),
    warning: warning && notice("warning", "elevated", sentenceCase(warning)),
    unwatched: risk?.watched === false && !session.second && unwatched(),
    driver: driver && notice("info", "info", `Behind the risk: ${driver}.`),
    sound: soundNotice(),
    aftermath: !risk?.alert && aftermath(session),
    plan: plan && h("details.card.plan", { open: isPlanNew }, h("summary", "What helps"), h("p", plan)),
  };
  patch(
    area,
    Object.entries(all).map(([key, content]) => content && h("div", { "data-key": key }, content)),
  );
}

function unwatched() {
  const text = [
    h("strong", "Alerts reach nobody."),
    " No station has its sound on, and no phone is on duty.",
  ];
  return notice("warning", "silent", text);
}

function stillGoingOn(pad, session, observation) {
  const { episode, pressedAt } = pad.hold;
  function end() {
    pad.stop();
    // It probably ended some time ago.
    const entry = observation.entries.find(({ id }) => id === episode);
    if (entry) openCorrection(session, entry);
  }
  const text = [
    h("strong", `Is ${wordFor(asBehavior(pad.term))} still going on?`),
    ` It began ${duration(performance.now() - pressedAt)} ago.`,
  ];
  return notice(
    "danger",
    "waiting",
    text,
    button("Still going on", () => pad.confirm()),
    button("It has ended", end),
  );
}

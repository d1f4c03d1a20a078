// The ways for an observer to stop: handing over, pausing and ending.

import { h } from "../core/dom.js";
import { dialog, field, form, submit } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { PAUSES } from "../core/risk.js";
import { button, notice, toast } from "../core/widgets.js";
import { callFor } from "./help.js";
import { PERSONS_NAME, asTyped } from "./joining.js";
import { handOver } from "./session-actions.js";
import { observerNames, recording } from "./sessions.js";

const NAMES_OFFERED = 6;

export function askToHandOver() {
  const { patient_id, observer } = recording();
  dialog(`Who takes over ${patient_id}?`, (close) => {
    function give(name) {
      close();
      if (recording()?.patient_id !== patient_id) return;
      handOver(recording(), name);
      toast(`${name} is now observing ${patient_id}.`);
    }
    const names = observerNames()
      .filter((name) => name !== observer)
      .slice(-NAMES_OFFERED)
      .sort();
    return form(
      (values) => give(asTyped(values.observer)),
      h(
        "p",
        "Recording goes on, with the same risk and alerts. On a tablet of their own, they pick the patient and choose Take over.",
      ),
      names.length > 0 &&
        h(
          "div.picks",
          names.map((name) => button(name, () => give(name))),
        ),
      field(names.length ? "Someone else" : "Their name", "observer", PERSONS_NAME),
      h("div.actions", button("Cancel", close), submit("Hand over")),
    );
  });
}

export function pauseButtons(pause) {
  return Object.entries(PAUSES).map(([reason, label]) =>
    button([icon(reason), `Pause: ${label.toLowerCase()}`], () => pause(reason)),
  );
}

/** `alert` is the last that was known. `stop` ends the session, or with a reason pauses it. */
export function askToEnd(alert, stop, pause = undefined) {
  const { patient_id, second } = recording();
  const isUrgent = !second && Boolean(alert || callFor(patient_id));
  dialog(`${pause ? "Pause" : "End"} the session of ${patient_id}?`, (close) => {
    const closing = (action) => (reason) => {
      close();
      action(reason);
    };
    const fact = alert
      ? `${patient_id} has ${alert.level === "high" ? "a high" : "an elevated"} risk alert.`
      : "A call for help is still open.";
    return [
      isUrgent &&
        notice("danger", "high", [
          h("strong", fact),
          " If you stop now, nobody is observing them. Hand over if you can.",
        ]),
      h(
        "p",
        second
          ? "The first observer's session goes on."
          : "The board will show the patient as not observed, and their risk alert closes.",
        " Entries that are waiting will still be sent.",
      ),
      !second && !isUrgent && h("div.choices", pauseButtons(closing(stop))),
      h(
        "div.actions",
        button("Cancel", close, { class: "apart", autofocus: true }),
        button(pause ? "Pause" : "End session", () => closing(stop)(pause), {
          class: isUrgent ? "danger" : "primary",
        }),
        isUrgent && button("Hand over instead", closing(askToHandOver), { class: "primary" }),
      ),
    ];
  });
}

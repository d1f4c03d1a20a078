// Entries that the server refused. They stay on every screen of this device until a person decides.

import { h } from "../core/dom.js";
import { plural, timeOfDay, when } from "../core/format.js";
import { ask, dialog } from "../core/forms.js";
import { button, notice } from "../core/widgets.js";
import { discard, refusedEpisodes, tryAgain } from "./actions.js";
import { wordFor } from "./entries.js";
import { missedCallNotices } from "./help-control.js";
import { obstacleNotice, obstructedSteps } from "./obstacles.js";
import { isOnset, refusedSteps, stuckWith } from "./outbox.js";
import { moveToNewSession } from "./session-actions.js";
import { isRecording, recording } from "./sessions.js";

const KINDS = {
  start: "Start of the session",
  handover: "A handover",
  amend: "A correction",
  retract: "An undo",
  end: "End of the session",
};

/** Whatever did not get through and needs a person, but for what an open recorder says itself. */
export function refusalNotice() {
  const onRecorder = Boolean(recording() && document.querySelector(".recorder"));
  const notices = [
    ...missedCallNotices(onRecorder && recording().patient_id),
    ...obstructedSteps()
      .filter(({ session }) => !(onRecorder && isRecording(session)))
      .map(obstacleNotice),
    refusedEntries(),
  ].filter(Boolean);
  return notices.length > 0 && notices;
}

function refusedEntries() {
  const count = refusedSteps().length;
  const text = [
    h("strong", `${plural(count, "entry was", "entries were")} refused.`),
    " Kept on this device, but not on the server.",
  ];
  return count > 0 && notice("danger", "high", text, button("Review", review));
}

function describe({ kind, session, body }) {
  return `${session.patient_id}: ${KINDS[kind] ?? `${wordFor(body)} at ${when(body.at, timeOfDay)}`}`;
}

/** The server's reason, without the field's name and with times as the rest of the screen shows them. */
function inLocalTime(reason) {
  return reason.replace(/^\w+: /, "").replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => when(time, timeOfDay));
}

function review() {
  dialog("Refused entries", (close) => {
    const closing = (action) => async () => {
      close();
      await action();
    };
    const item = (step) =>
      h(
        "li",
        h("strong", describe(step)),
        h("p.muted", inLocalTime(step.refusal)),
        h(
          "div.actions",
          isOnset(step) &&
            button(
              "Start a new session from here",
              closing(() => move(step)),
            ),
          button(
            "Discard",
            closing(() => confirmDiscard(step)),
            { class: "danger" },
          ),
        ),
      );
    const retry = button(
      "Try all again",
      closing(() => tryAgain(refusedSteps())),
      { class: "primary" },
    );
    return [h("ul.rows", refusedSteps().map(item)), h("div.actions", button("Close", close), retry)];
  });
}

function move({ session, body }) {
  moveToNewSession(refusedEpisodes(session, body.at));
}

function confirmDiscard(step) {
  const entries = stuckWith(step).filter(({ kind }) => kind === "record").length;
  ask(
    { title: "Discard it for good?", confirm: "Discard", tone: "danger", action: () => discard(step) },
    h("p", describe(step), step.kind === "start" && `, with its ${plural(entries, "entry", "entries")}`),
  );
}

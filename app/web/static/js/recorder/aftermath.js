// What the recorder says when an alert is over: why, if entries were removed, or else it asks what was done.

import { ignoreApiError, path, poll } from "../core/api.js";
import { now } from "../core/clock.js";
import { h } from "../core/dom.js";
import { MINUTE } from "../core/format.js";
import { button, notice } from "../core/widgets.js";
import { recordContext } from "./actions.js";
import { cache, cached } from "./cache.js";
import { termsOfKind } from "./vocabulary.js";

const ASKED_FOR_MS = 30 * MINUTE;
const EXPLAINED_FOR_MS = MINUTE;
// The others end an alert that goes on elsewhere, or that was never this patient's.
const RAN_ITS_COURSE = ["risk_fell", "ended_by_staff"];
const LONGEST_ID = 128;

export async function noteAlertGone({ id }) {
  const alert = await poll(path`/v1/alerts/${id}`).catch(ignoreApiError);
  if (alert?.resolved_at) cache("ended-alert", alert.patient_id, alert);
}

export function aftermath(session) {
  const alert = cached("ended-alert", session.patient_id);
  if (!alert || session.second || session.relieved) return null;
  const age = now() - Date.parse(alert.resolved_at);
  if (alert.resolution === "retracted" && age < EXPLAINED_FOR_MS)
    return notice("info", "undo", [
      h("strong", "The alert is over,"),
      " because entries behind it were removed.",
    ]);
  const responses = termsOfKind("response");
  if (!RAN_ITS_COURSE.includes(alert.resolution) || age > ASKED_FOR_MS || !responses.length) return null;

  const dismiss = () => cache("ended-alert", session.patient_id, null);
  function answer(term) {
    dismiss();
    // The station makes the same id, so that a response that both give is stored once.
    const id = `${alert.id}-${term.name}`.slice(0, LONGEST_ID);
    return recordContext(session, term, {
      id,
      alert_id: alert.id,
      at: Date.parse(alert.acknowledged_at ?? alert.raised_at),
    });
  }
  return h(
    "section.card.question",
    { "aria-label": "What was done?" },
    h("h2", `The ${alert.kind === "help" ? "call" : "alert"} is over. What was done?`),
    h(
      "div.actions",
      responses.map((term) => button(term.label, () => answer(term), { "data-key": term.name })),
      button("Skip", dismiss, { class: "plain" }),
    ),
  );
}

// @ts-nocheck
// An alert, with the buttons that answer it.

import { may } from "../core/account.js";
import { path, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { ago, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import { alertState, stateBadge } from "../core/risk.js";
import { badge, button } from "../core/widgets.js";

const SNOOZE_MIN = 10;

const needsAnswer = (alert) => alert.state === "open" && !alert.snoozed_until;

/** Unanswered first, then by level, then oldest first. */
export function byUrgency(a, b) {
  const order = needsAnswer(b) - needsAnswer(a) || alertState(b).rank - alertState(a).rank;
  return order || Date.parse(a.raised_at) - Date.parse(b.raised_at);
}

/** Who answered it, in a sentence. */
export function response(alert) {
  const acknowledged =
    alert.acknowledged_by && `Acknowledged by ${alert.acknowledged_by} at ${when(alert.acknowledged_at)}`;
  const snoozed = alert.snoozed_until && `Snoozed by ${alert.snoozed_by} until ${when(alert.snoozed_until)}`;
  return [acknowledged, snoozed].filter(Boolean).join(". ");
}

/** The level on the screen goes with it, so that a tap cannot answer an alert that has risen since. */
export function acknowledgeButton({ id, level, patient_id }) {
  const attributes = { class: "primary", "data-key": `ack ${id}`, "aria-label": `Acknowledge ${patient_id}` };
  return (
    may("observer") && button("Acknowledge", () => post(path`/v1/alerts/${id}/ack`, { level }), attributes)
  );
}

function snoozeButton({ id, level, patient_id }) {
  const label = `Snooze ${SNOOZE_MIN} min`;
  const snooze = () => post(path`/v1/alerts/${id}/snooze`, { level, minutes: SNOOZE_MIN });
  return (
    may("clinician") &&
    button(label, snooze, { "data-key": "snooze", "aria-label": `${label} ${patient_id}` })
  );
}

export function alertCard(alert) {
  const state = alertState(alert);
  const unanswered = needsAnswer(alert);
  return h(
    "li.alert",
    { "data-key": alert.id, class: `${state.name} ${unanswered ? "unanswered" : "answered"}` },
    h("div.line", h("strong", alert.patient_id), stateBadge(state), h("span.muted", ago(alert.raised_at))),
    unanswered &&
      alert.escalated_at &&
      h("div", { "data-key": "escalated" }, badge("high", "Escalated: nobody has answered", "rising")),
    h("p", alert.explanation),
    response(alert) && h("p.response", icon("check"), response(alert)),
    h(
      "div.actions",
      { "data-key": "actions" },
      alert.state === "open" && acknowledgeButton(alert),
      !alert.snoozed_until && (unanswered || alert.level === "high") && snoozeButton(alert),
    ),
  );
}

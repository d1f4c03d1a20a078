// An alert, with the buttons that answer it.

import { may, mayAcknowledge } from "../core/account.js";
import { path, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { ago, chance, roomName, when } from "../core/format.js";
import { ask } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { alertState, headlineOf, horizonName, stateBadge } from "../core/risk.js";
import { button } from "../core/widgets.js";
import { feed } from "./feed.js";

const SNOOZE_MIN = 10;

const needsAnswer = (alert) => alert.state === "open" && !alert.snoozed_until;
const isOnlySeen = (alert) => alert.state === "acknowledged" && alert.acknowledged_at_bedside;

/** Unanswered first, then by level, then oldest first. */
export function byUrgency(a, b) {
  const order = Number(needsAnswer(b)) - Number(needsAnswer(a)) || alertState(b).rank - alertState(a).rank;
  return order || Date.parse(a.raised_at) - Date.parse(b.raised_at);
}

/** How far it has been answered: a class for its colours, an icon, and a few words. */
export function standing(alert) {
  const { acknowledged_by: who, snoozed_by, escalated_at, kind } = alert;
  if (needsAnswer(alert)) {
    const words = escalated_at ? "Escalated: nobody has answered" : "Not answered yet";
    return { name: "unanswered", symbol: escalated_at ? "rising" : "waiting", words };
  }
  if (isOnlySeen(alert)) return { name: "bedside", symbol: "bedside", words: "Seen at the bedside only" };
  if (!who) return { name: "answered", symbol: "silent", words: `Snoozed by ${snoozed_by}` };
  const words = kind === "help" ? `${who} is coming` : `Acknowledged by ${who}`;
  return { name: "answered", symbol: "check", words };
}

/** Who answered it, in a sentence. */
export function response(alert) {
  const snoozed = alert.snoozed_until && `Snoozed by ${alert.snoozed_by} until ${when(alert.snoozed_until)}`;
  return [alert.acknowledged_by && acknowledgement(alert), snoozed].filter(Boolean).join(". ");
}

function acknowledgement(alert) {
  const [who, time] = [alert.acknowledged_by, when(alert.acknowledged_at)];
  if (isOnlySeen(alert)) return `Seen at the bedside by ${who} at ${time}. Nobody has said they are coming`;
  return alert.kind === "help" ? `${who} is coming (said at ${time})` : `Acknowledged by ${who} at ${time}`;
}

/** Its name includes the patient, as the list has many of each. */
function alertButton(label, { patient_id }, action, tone = null) {
  return button(label, action, { class: tone, "data-key": label, "aria-label": `${label} ${patient_id}` });
}

/** The level on the screen goes with it, so that a tap cannot answer an alert that has risen since. */
export function acknowledgeButton(alert, { bedside = false } = {}) {
  const label = alert.kind === "help" || isOnlySeen(alert) ? "I am coming" : "Acknowledge";
  const acknowledge = () => post(path`/v1/alerts/${alert.id}/ack`, { level: alert.level, bedside });
  return mayAcknowledge() && alertButton(label, alert, acknowledge, "primary");
}

function snoozeButton(alert) {
  const snooze = () => post(path`/v1/alerts/${alert.id}/snooze`, { level: alert.level, minutes: SNOOZE_MIN });
  return may("clinician") && alertButton(`Snooze ${SNOOZE_MIN} min`, alert, snooze);
}

/** It asks first, as nothing would raise the alert again. */
function endButton(alert, label, question, consequence) {
  const action = () => post(path`/v1/alerts/${alert.id}/resolve`);
  const confirm = () => ask({ title: question, confirm: label, action }, h("p", consequence));
  return mayAcknowledge() && alertButton(label, alert, confirm);
}

function secondButton(alert, session) {
  const id = alert.patient_id;
  if (alert.kind === "help") {
    const consequence =
      "Do this once help has arrived or is no longer needed. The tablet stops waiting for it.";
    return endButton(alert, "End the call", `End the call for help for ${id}?`, consequence);
  }
  if (alert.kind === "unobserved" && !session && alert.ward === feed.ward) {
    const consequence = `Nobody is observing ${id}, and there will be no alert until a tablet starts again.`;
    return endButton(alert, "Close alert", `Leave ${id} unobserved?`, consequence);
  }
  return !alert.snoozed_until && (needsAnswer(alert) || alert.level === "high") && snoozeButton(alert);
}

/** Only what is true now. The alert's own explanation has the figures of the moment when it was raised. */
function situation(alert, session) {
  if (alert.ward !== feed.ward) return "On another ward.";
  if (alert.kind === "help")
    return session?.id === alert.session_id && session.observer
      ? `${session.observer} needs help.`
      : "Help is needed.";
  if (!session)
    return alert.kind === "risk"
      ? "Nobody is observing now."
      : "Observation was cut off. Start it again on a tablet.";
  if (alert.kind === "unobserved")
    return `No contact with the tablet since ${when(session.last_contact_at ?? session.started_at)}.`;
  const forecast = feed.forecast(session.id);
  if (!forecast || forecast.stale) return "The present risk is unknown.";
  if (forecast.in_episode) return "An episode is in progress.";
  const [{ p, minutes }, driver] = [headlineOf(forecast), forecast.drivers?.[0]];
  return `Now ${chance(p)} chance of an onset in ${horizonName(minutes)}${driver ? ` (${driver})` : ""}.`;
}

export function alertCard(alert, { room = null, plan = null } = {}) {
  const [state, { name, symbol, words }] = [alertState(alert), standing(alert)];
  const session = feed.sessionOf(alert.patient_id);
  const answer = response(alert) || (alert.escalated_at && words);
  return h(
    "li.alert",
    { "data-key": alert.id, class: `${state.name} ${name}` },
    h("div.line", h("strong", alert.patient_id), stateBadge(state), h("span.age", ago(alert.raised_at))),
    h("p", room && h("b", `${roomName(room)}. `), situation(alert, session)),
    plan &&
      alert.level === "high" &&
      alert.kind !== "unobserved" &&
      h("p.plan", h("b", "What helps: "), plan),
    answer && h("p.response", icon(symbol), answer),
    h(
      "div.actions",
      { "data-key": "actions" },
      (alert.state === "open" || isOnlySeen(alert)) && acknowledgeButton(alert),
      secondButton(alert, session),
    ),
  );
}

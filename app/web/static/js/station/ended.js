// Alerts that have just ended: why, and an offer to note what was done.

import { mayAcknowledge } from "../core/account.js";
import { get, path, post, request } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { h } from "../core/dom.js";
import { MINUTE, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import { newId } from "../core/ids.js";
import { alertState, whyEnded } from "../core/risk.js";
import { button } from "../core/widgets.js";
import { feed } from "./feed.js";
import { responses } from "./words.js";

const SHOWN = 3;
const LONGEST_ID = 128;
const [KEEP_HIGH_MS, KEEP_OTHERS_MS] = [15 * MINUTE, 2 * MINUTE];
// After any other, either nothing happened or the patient is no longer this ward's.
const WORTH_A_RESPONSE = ["risk_fell", "ended_by_staff", "session_ended"];

// These outlive the board, as an alert may end while the station shows another screen.
const worstLevels = new Map();
let endings = [];
let chosen = null;

feed.addEventListener("alert", (/** @type {CustomEvent} */ { detail: alert }) => {
  const level = worstLevels.get(alert.id) === "high" ? "high" : alert.level;
  if (alert.state !== "resolved") return worstLevels.set(alert.id, level);
  worstLevels.delete(alert.id);
  const isWeighty = level === "high" && alert.kind !== "unobserved";
  const ending = { alert: { ...alert, level }, isWeighty, age: stopwatch(), done: new Map() };
  endings = [
    ending,
    ...endings.filter((old) => isRecent(old) && !(isSame(old.alert, alert) && isWeighty >= old.isWeighty)),
  ];
});

const isRecent = ({ age, isWeighty }) => age() < (isWeighty ? KEEP_HIGH_MS : KEEP_OTHERS_MS);
const isSame = (one, other) => one.patient_id === other.patient_id && one.kind === other.kind;

export function endedPanel() {
  // At a change of shift one alert ends and the next goes on from it, which is no ending to staff.
  const goesOn = ({ alert }) => [...feed.alerts.values()].some((present) => isSame(present, alert));
  const shown = endings
    .filter((ending) => ending.alert.ward === feed.ward && isRecent(ending) && !goesOn(ending))
    .sort((a, b) => b.isWeighty - a.isWeighty)
    .slice(0, SHOWN);
  // The choices stay with one alert, so that a tap cannot land on another patient's.
  if (!shown.includes(chosen)) chosen = shown.find(canTakeResponse);
  return (
    shown.length > 0 &&
    h("div.ended", { "data-key": "ended" }, h("h2", "Just ended"), h("ul", shown.map(endedCard)))
  );
}

function canTakeResponse({ alert }) {
  const fits = alert.kind !== "unobserved" && WORTH_A_RESPONSE.includes(alert.resolution);
  return fits && mayAcknowledge() && responses().length > 0;
}

function endedCard(ending) {
  const { alert } = ending;
  const dismiss = () => (endings = endings.filter((other) => other !== ending));
  const story = `: “${alertState(alert).label}” ended at ${when(alert.resolved_at)} because ${whyEnded(alert)}.`;
  return h(
    "li",
    { "data-key": alert.id },
    h(
      "div.line",
      h("p", h("b", alert.patient_id), story),
      button(icon("close"), dismiss, { class: "plain", "aria-label": `Dismiss ${alert.patient_id}` }),
    ),
    canTakeResponse(ending) &&
      (ending === chosen ? choices(ending) : button("What was done?", () => (chosen = ending))),
  );
}

function choices(ending) {
  const choice = ({ name, label }) => {
    const isDone = ending.done.has(name);
    const attributes = { "data-key": name, "aria-pressed": String(isDone) };
    return button([isDone && icon("check"), label], () => toggle(ending, name), attributes);
  };
  return h("fieldset", h("legend", "What was done? (optional)"), h("div.actions", responses().map(choice)));
}

/** A second tap takes it back. A tablet may have noted the same already, and that entry is then the one. */
async function toggle({ alert, done }, name) {
  const url = path`/v1/patients/${alert.patient_id}/context`;
  if (done.has(name)) {
    await request("DELETE", url + path`/${done.get(name)}`);
    return done.delete(name);
  }
  const [noted] = (await get(url, { alert_id: alert.id, name })).items;
  const note = (id) =>
    post(url, { id, name, alert_id: alert.id, at: alert.acknowledged_at ?? alert.raised_at });
  // The recorder makes the same id, so that one that was offline does not note it twice.
  const entry = noted ?? (await note(`${alert.id}-${name}`.slice(0, LONGEST_ID)));
  done.set(name, (entry.retracted ? await note(newId()) : entry).id);
}

// The panel above the buttons: the risk, or else whatever keeps the observer from seeing it. And the queue's badge.

import { account, currentWard, wardName } from "../core/account.js";
import { h } from "../core/dom.js";
import { ago, chance, plural, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import { PAUSES, headlineOf, isTrustworthy, riskState } from "../core/risk.js";
import { badge, button, notice } from "../core/widgets.js";
import { acknowledgeButton, response } from "../station/alerts.js";
import { patientNamed } from "./census.js";
import { forbidden, obstacleNotice } from "./obstacles.js";
import { outbox, refusedSteps, stepsOf, waitingCount } from "./outbox.js";
import { isOver } from "./sessions.js";

const IN_PERSON = "Keep recording, and call for help in person.";

const cannotStore = ({ failure }) => failure === 503 || outbox.serverFailing;

export function queueBadge(session, observation) {
  const [waiting, refused] = [waitingCount(), refusedSteps().length];
  if (waiting) return badge("elevated queue", `${waiting} waiting to send`, "waiting");
  if (refused) return badge("high queue", `${refused} refused`, "high");
  if (observation.failure === 403 || cannotStore(observation))
    return badge("high queue", "Cannot send", "high");
  if (session.ward !== currentWard()?.id)
    return badge("elevated queue", `Sent to ${wardName(session.ward)}`, "info");
  return badge("good queue", "All sent", "check");
}

export function statusPanel(session, observation, carryOn) {
  const obstructed = stepsOf(session).find(({ obstacle }) => obstacle);
  if (obstructed) return obstacleNotice(obstructed);
  if (session.relieved)
    return sayNotice(
      "warning",
      "info",
      `${session.observer ?? "Someone else"} has taken over.`,
      "This tablet has stopped recording.",
    );
  if (isOver(session)) return overNotice(session, carryOn);
  if (observation.failure === 403)
    return sayNotice("danger", "high", forbidden(session).fact, forbidden(session).advice);
  if (cannotStore(observation))
    return sayNotice(
      "danger",
      "high",
      "The server cannot store entries.",
      `They are kept here, and raise no alert. ${IN_PERSON}`,
    );
  if (session.second)
    return sayNotice(
      "info",
      "info",
      "You are the second observer.",
      "Your entries raise no alerts, and you see neither the first observer's nor the risk.",
    );
  return riskPanel(observation);
}

function sayNotice(tone, symbol, fact, advice, ...actions) {
  return notice(tone, symbol, [h("strong", fact), ` ${advice}`], actions);
}

function overNotice(session, carryOn) {
  const { ended_at, pause, patient_id } = session;
  const patient = patientNamed(patient_id);
  const isDischarged = patient?.discharged_at && !patient.admitted;
  if (pause && !isDischarged && !session.void) {
    const resume = button("Resume", carryOn, { class: "primary" });
    return sayNotice(
      "info",
      pause,
      `Paused since ${when(ended_at)}: ${PAUSES[pause].toLowerCase()}.`,
      "A press also resumes.",
      resume,
    );
  }
  let fact = ended_at
    ? `This session was ended at ${when(ended_at)}.`
    : "The server no longer has this session.";
  if (session.void) fact = "This session was removed as a mistake.";
  const advice = isDischarged
    ? `${patient_id} is discharged. A press admits them again.`
    : "A press starts a new one.";
  return sayNotice("danger", "high", fact, advice, button("Start a new session", carryOn));
}

function riskPanel(observation) {
  const { forecast, alert } = observation.risk ?? {};
  const state = riskState(forecast, alert);
  const sentences = forecast
    ? [outlook(forecast), lastOnset(forecast), alert && answered(alert)]
    : [whyUnknown(observation)];
  return h(
    "div.risk",
    { class: state.name },
    icon(state.name),
    h("div", h("strong", { role: "status" }, state.words), h("p", sentences.filter(Boolean).join(" "))),
    alert?.state === "open" && acknowledgeButton(alert, { bedside: true }),
  );
}

function whyUnknown({ isConnecting, failure, latest }) {
  if (account.expired) return `Nobody is logged in. ${IN_PERSON}`;
  if (isConnecting) return "Asking the server…";
  if (failure) return `The server has a fault. ${IN_PERSON}`;
  const isCatchingUp = latest && failure === null && navigator.onLine && waitingCount() > 0;
  return `${isCatchingUp ? "Entries have not reached the server yet." : "No contact with the server."} ${IN_PERSON}`;
}

function outlook(forecast) {
  if (!isTrustworthy(forecast)) return "The forecast resumes when the episode ends.";
  const soFar = forecast.catching_up ? ", before all history is read" : "";
  const { minutes, p } = headlineOf(forecast);
  const horizon = minutes % 60 ? plural(minutes, "minute") : plural(minutes / 60, "hour");
  return `${chance(p)} chance of an onset in the next ${horizon}${soFar}.`;
}

const lastOnset = ({ last_onset_at, in_episode }) =>
  last_onset_at && !in_episode && `Last onset ${ago(last_onset_at)}.`;

function answered(alert) {
  if (alert.acknowledged_at_bedside) return "Seen at the bedside, which calls nobody.";
  return response(alert) && `${response(alert)}.`;
}

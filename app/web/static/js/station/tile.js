// One patient on the board.

import { h } from "../core/dom.js";
import { NO_VALUE, ago, chance, roomName, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import {
  PAUSES,
  headlineOf,
  horizonName,
  horizonOf,
  isTrustworthy,
  stateBadge,
  stateNamed,
} from "../core/risk.js";
import { badge, link } from "../core/widgets.js";
import { standing } from "./alerts.js";
import { latestBehavior } from "./words.js";

const LONG_ID = 12;

const fact = (...content) => h("div.facts", content);

/** For a patient who is observed, or has an alert. `usualMinutes` is the horizon that the heading names. */
export function tile(patient, trends, usualMinutes) {
  const { id, session, facts, forecast, alert, state } = patient;
  const answer = alert && state.name !== "offline" && standing(alert);
  const [room, observer] = [facts.room && roomName(facts.room), session?.observer];
  const place = room && observer ? `${room} · ${observer}` : room || (observer && `With ${observer}`);
  return patientLink(
    "a.tile",
    id,
    [state.name, answer?.name].filter(Boolean).join(" "),
    stateBadge(state),
    isTrustworthy(forecast) && state.name !== "help"
      ? figures(patient, trends, usualMinutes)
      : withoutFigures(patient),
    place && fact(place),
    lookAlikes(facts),
    answer && h("div.facts.standing", icon(answer.symbol), h("strong", answer.words)),
  );
}

/** For a patient whom nobody observes. It has clock times and no figure, so that nothing reads as live. */
export function absentTile({ id, facts }) {
  const { pause, room, last_observed_at, last_level, last_onset_at } = facts;
  const was = last_level && h("strong.was", { class: last_level }, `Was ${stateNamed(last_level).label}. `);
  const onset = last_onset_at && `${latestBehavior(facts) ?? "Onset"} at ${when(last_onset_at)}`;
  return patientLink(
    "a.absent",
    id,
    pause ? "paused" : "unobserved",
    [
      room && h("span.facts.room", roomName(room)),
      pause ? badge("quiet", PAUSES[pause], pause) : stateBadge(stateNamed("unobserved")),
    ],
    fact("Risk unknown", last_observed_at && ` since ${when(last_observed_at)}`),
    fact(was, onset),
    lookAlikes(facts),
  );
}

function patientLink(selector, id, tone, label, ...content) {
  const top = h("div.line", h("strong.id", { class: id.length > LONG_ID ? "long" : null }, id), label);
  return h(
    "li",
    { "data-key": id },
    h(selector, { class: tone, href: link("patient", { id }) }, top, content),
  );
}

function lookAlikes({ look_alikes }) {
  return (
    look_alikes?.length > 0 &&
    h("div.facts.alike", icon("elevated"), h("span", `Id looks like ${look_alikes.join(", ")}`))
  );
}

function figures(patient, trends, usualMinutes) {
  const { session_id } = patient.forecast;
  const { p, minutes, statistic } = headlineOf(patient.forecast);
  const p_behavior = horizonOf(patient.forecast, minutes)?.p_behavior;
  const direction = trends.direction(session_id);
  const byBehavior = Object.entries(p_behavior ?? {}).map(([code, spread]) =>
    h("span", `${code} ${chance(spread[statistic])}`),
  );
  return [
    h(
      "div.line.figure",
      h("span.chance", chance(p)),
      minutes !== usualMinutes && h("strong.horizon", `in ${horizonName(minutes)}`),
      h("span.trend", { role: "img", "aria-label": direction, title: direction }, icon(direction)),
      trends.sparkline(session_id),
    ),
    byBehavior.length > 0 && h("div.line.facts", byBehavior),
    lastOnset(patient),
  ];
}

function withoutFigures(patient) {
  const { session, forecast, facts, state } = patient;
  const words = (text) => h("div.line.figure", h("span.words", text));
  // A low chance beside a call for help would read as calm.
  if (state.name === "help")
    return [
      words(facts.room ? `Go to ${roomName(facts.room)}` : "Help is needed"),
      forecast ? lastOnset(patient) : !session && fact("Nobody observing"),
    ];
  if (!session && state.name !== "offline") {
    const since = facts.last_observed_at ? ` since ${when(facts.last_observed_at)}` : "";
    return [words("Risk unknown"), fact(`Nobody observing${since}`)];
  }
  if (!forecast) return [h("div.line.figure", h("span.chance", NO_VALUE)), fact("No live forecast")];
  if (!forecast.stale) return [words("Episode in progress"), lastOnset(patient)];
  return [words("Risk unknown"), fact(`Last contact ${ago(session.last_contact_at ?? session.started_at)}`)];
}

function lastOnset({ forecast: { last_onset_at }, facts }) {
  if (!last_onset_at) return fact("No onsets");
  // The behaviour comes by a slower way than the time, and must not be put beside another onset's.
  const behavior = facts.forecast?.last_onset_at === last_onset_at && latestBehavior(facts);
  return h("div.facts.onset", h("span", behavior || "Onset"), " ", h("span", ago(last_onset_at)));
}

// What a forecast and its alerts mean, in the same words on every screen.

import { badge } from "./widgets.js";

const STATES = {
  help: { label: "Help called", rank: 5, words: "The observer has called for help" },
  high: { label: "High", rank: 4, words: "High risk of an onset" },
  unobserved: { label: "Not observed", rank: 3, words: "Nobody is observing, so the risk is unknown" },
  elevated: { label: "Elevated", rank: 2, words: "Elevated risk of an onset" },
  episode: { label: "In episode", rank: 1, words: "An episode is in progress" },
  quiet: { label: "No alert", rank: 0, words: "No alert at present" },
  offline: { label: "Not live", rank: 0, words: "The present risk is unknown" },
};

export const PAUSES = { asleep: "Asleep", off_ward: "Off the ward" };

const ENDINGS = {
  risk_fell: "the risk fell",
  retracted: "the entries behind it were removed",
  contact_resumed: "the tablet is back in contact",
  observation_resumed: "observation has started again",
  session_ended: "observation was ended",
  session_abandoned: "observation was given up after hours without contact",
  transferred: "the patient moved to another ward",
  moved: "the entries were moved to another id",
  voided: "the session was a mistake",
  discharged: "the patient was discharged",
  turned_off: "this kind of alert was turned off",
  ended_by_staff: "staff ended it",
};

/** To follow "because". */
export const whyEnded = ({ resolution }) => ENDINGS[resolution] ?? resolution.replaceAll("_", " ");

export const stateNamed = (name) => ({ name, ...STATES[name] });
export const stateBadge = ({ name, label }) => badge(name, label, name);
export const alertState = (alert) => stateNamed(alert.kind === "risk" ? alert.level : alert.kind);
export const horizonOf = (forecast, minutes) => forecast.horizons.find((one) => one.horizon_min === minutes);

/** The chance that the patient's alert policy looks at, over so many minutes. */
export function headlineOf(forecast) {
  const { horizon_min, statistic = "median", p_onset } = forecast.headline ?? horizonOf(forecast, 5);
  return { minutes: horizon_min, statistic, p: p_onset[statistic] };
}

/** "5 min" or "2 h". */
export const horizonName = (minutes) => (minutes % 60 ? `${minutes}\u00a0min` : `${minutes / 60}\u00a0h`);

/** `forecast` is null when there is no live one. */
export function riskState(forecast, alert) {
  if (!forecast) return stateNamed("offline");
  if (alert?.level === "high") return stateNamed("high");
  if (forecast.stale) return stateNamed("unobserved");
  return stateNamed(alert?.level ?? (forecast.in_episode ? "episode" : "quiet"));
}

/** The model sees only onsets, so its number reads as calm in a long episode or with nobody observing. */
export const isTrustworthy = (forecast) => Boolean(forecast) && !forecast.stale && !forecast.in_episode;

export function countRange({ q05, q95, capped }) {
  return `${q05}–${q95}${capped ? "+" : ""}`;
}

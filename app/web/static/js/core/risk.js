// What a forecast and its alerts mean, in the same words on every screen.

import { badge } from "./widgets.js";

const STATES = {
  high: { label: "High", rank: 4, words: "High risk of an onset" },
  unobserved: { label: "Not observed", rank: 3, words: "Nobody is observing, so the risk is unknown" },
  elevated: { label: "Elevated", rank: 2, words: "Elevated risk of an onset" },
  episode: { label: "In episode", rank: 1, words: "An episode is in progress" },
  quiet: { label: "No alert", rank: 0, words: "No alert at present" },
  offline: { label: "Not live", rank: 0, words: "The present risk is unknown" },
};

export const stateNamed = (name) => ({ name, ...STATES[name] });
export const stateBadge = ({ name, label }) => badge(name, label, name);
export const alertState = (alert) => stateNamed(alert.kind === "unobserved" ? "unobserved" : alert.level);
export const horizonOf = (forecast, minutes) => forecast.horizons.find((one) => one.horizon_min === minutes);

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

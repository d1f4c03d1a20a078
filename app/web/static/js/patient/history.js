// The tables of a session.

import { now } from "../core/clock.js";
import { BEHAVIORS, chance, dayAndTime, duration, timeOfDay, when } from "../core/format.js";
import { alertState, stateBadge } from "../core/risk.js";
import { table } from "../core/widgets.js";
import { response } from "../station/alerts.js";
import { startsBurst } from "./curves.js";

export const sessionTitle = (session) =>
  session.start_known ? dayAndTime(session.started_at) : "Date not recorded";
export const sessionLength = (session) =>
  duration((Date.parse(session.ended_at) || now()) - Date.parse(session.started_at));

export function alertTable(alerts) {
  const columns = {
    Raised: (alert) => when(alert.raised_at),
    "Last level": (alert) => stateBadge(alertState(alert)),
    Why: (alert) => alert.explanation,
    Answer: (alert) => response(alert) || "Not acknowledged",
    Over: (alert) => (alert.resolved_at ? when(alert.resolved_at) : "Not yet"),
  };
  return table(columns, alerts, "No alerts in this session");
}

export function starterTable({ session, timeline }) {
  const time = ({ at }) =>
    session.start_known
      ? when(at, timeOfDay)
      : `${duration(Date.parse(at) - Date.parse(session.started_at))} in`;
  const columns = {
    Onset: time,
    Behaviour: (onset) => BEHAVIORS[onset.behavior],
    "Chance it started one": (onset) => chance(onset.p_started_burst),
  };
  return table(columns, timeline.onsets.filter(startsBurst), "None in the time shown");
}

// @ts-nocheck
// The tables of the patient view.

import { now } from "../core/clock.js";
import { h } from "../core/dom.js";
import { chance, dayAndTime, duration, timeOfDay, when } from "../core/format.js";
import { alertState, stateBadge } from "../core/risk.js";
import { badge, link, table } from "../core/widgets.js";
import { response } from "../station/alerts.js";
import { startsBurst } from "./curves.js";

export const sessionTitle = (session) =>
  session.start_known ? dayAndTime(session.started_at) : "Date not recorded";
export const sessionLength = (session) =>
  duration(new Date(session.ended_at ?? now()) - new Date(session.started_at));

export function sessionTable(sessions, shown) {
  const open = (session) =>
    h(
      "a",
      {
        href: link("patient", { id: session.patient_id, session: session.id }),
        "aria-current": session.id === shown.id && "true",
      },
      sessionTitle(session),
    );
  const state = (session) => [
    session.ended_at ? (session.abandoned ? "Closed after silence" : "Ended") : "Open",
    session.id === shown.id && [" ", badge("accent", "Shown")],
  ];
  return table({ Start: open, Length: sessionLength, State: state }, sessions);
}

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
    session.start_known ? when(at, timeOfDay) : `${duration(new Date(at) - new Date(session.started_at))} in`;
  const columns = {
    Onset: time,
    Behaviour: (onset) => onset.behavior,
    "Chance it started one": (onset) => chance(onset.p_started_burst),
  };
  return table(columns, timeline.onsets.filter(startsBurst), "None in the time shown");
}

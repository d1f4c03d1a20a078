// What a policy would have done on past sessions.

import { h } from "../core/dom.js";
import { NO_VALUE, SECOND, duration, number, percent, plural, sentenceCase } from "../core/format.js";
import { stateBadge, stateNamed } from "../core/risk.js";
import { badge, button, card, notice, table } from "../core/widgets.js";

const LEVELS = ["high", "elevated"];
const MEASURES = {
  "Alerts per patient-hour": (level) => number(level.alerts_per_hour, 2),
  "Followed by an onset": (level) => percent(level.ppv),
  "Onsets covered": (level) => percent(level.onsets_covered),
  "Time in alert": (level) => percent(level.time_in_alert),
  "Lead time": (level) => (level.lead_time_s == null ? NO_VALUE : duration(level.lead_time_s * SECOND)),
};

function basis({ sessions, patients, hours, complete, basis_note }) {
  const replayed = `${plural(sessions, "past session")} of ${plural(patients, "patient")}, ${number(hours)} hours`;
  return h(
    "p.muted",
    `Replayed on ${replayed}${complete ? "" : ", which is part of the history"}. ${basis_note}`,
  );
}

export function previewCard(preview) {
  const rows = LEVELS.filter((level) => preview.current[level] || preview.proposed[level]).flatMap(
    (level) => [
      { level, policy: "Saved", ...preview.current[level] },
      { level, policy: h("strong", "As edited"), ...preview.proposed[level] },
    ],
  );
  const reasons = new Set(rows.flatMap((row) => Object.values(row.not_available ?? {})));
  const perHour = (level) => (patient) => number(patient.levels[level]?.alerts_per_hour, 2);
  const byPatient = {
    Patient: (patient) => patient.patient_id,
    Hours: (patient) => number(patient.hours),
    Onsets: (patient) => patient.onsets,
    "High per hour": perHour("high"),
    "Elevated per hour": perHour("elevated"),
  };
  return card(
    "Preview",
    basis(preview),
    table(
      { Level: (row) => stateBadge(stateNamed(row.level)), Policy: (row) => row.policy, ...MEASURES },
      rows,
      "Neither policy has a rule",
    ),
    reasons.size > 0 && h("small", `${NO_VALUE} Not available: ${[...reasons].join("; ")}`),
    h("details", h("summary", "By patient, as edited"), table(byPatient, preview.by_patient)),
  );
}

export function suggestionResult(answer, use) {
  const { suggested, sweep, policy, not_available } = answer;
  const fit = (row) =>
    row.raise_at === suggested?.raise_at
      ? badge("good", "Suggested", "check")
      : row.fits
        ? "Fits"
        : "Too many";
  const columns = {
    "Raise at": (row) => threshold(row.raise_at),
    "Clear at": (row) => threshold(row.clear_at),
    ...MEASURES,
    Budget: fit,
  };
  const advice =
    suggested &&
    `Raise the high alert at ${threshold(suggested.raise_at)} and clear it at ${threshold(suggested.clear_at)}.`;
  return [
    suggested
      ? notice(
          "good",
          "check",
          advice,
          button("Put into the form", () => use(policy)),
        )
      : notice("warning", "info", Object.values(not_available).map(sentenceCase).join(". ")),
    basis(answer),
    table(columns, sweep, "No thresholds were tried"),
  ];
}

const threshold = (probability) => `${number(100 * probability, 4)}%`;

// What an import would store, with a picture in which a misread clock or date stands out.

import { chart, figure } from "../charts/frame.js";
import { h, svg } from "../core/dom.js";
import { NO_VALUE, SECOND, duration, number, plural, sentenceCase } from "../core/format.js";
import { button, card, notice, stat, table } from "../core/widgets.js";

const DAY = 86_400 * SECOND;
const HEIGHT = 260;
const CARD_PADDING = 44;
const PIXELS_PER_DATE = 110;
const calendarDay = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });

export function previewCard(report, width, store) {
  const { files, totals, sessions, warnings, assumptions, picture } = report;
  const figures = ["patients", "sessions", "hours", "episodes", "onsets"].map((name) =>
    stat(sentenceCase(name), number(totals[name])),
  );
  const what = whatIsNew(totals);
  return card(
    "Preview: nothing is stored yet",
    h("p.muted", files.map(({ name, format }) => `${name} (${format})`).join(", ")),
    h("div.stats", figures),
    h(
      "p",
      `${totals.new} new, ${totals.changed} changed, ${totals.unchanged} already stored.`,
      besides(report),
    ),
    picture && daysByHour(picture, Math.max(240, width - CARD_PADDING)),
    warnings.map((warning) => notice("warning", "elevated", warning)),
    assumptions.length > 0 && [
      h("h3", "What was assumed"),
      h(
        "ul.assumed",
        assumptions.map((line) => h("li", line)),
      ),
    ],
    sessions.length > 0 &&
      h(
        "details",
        h(
          "summary",
          sessions.length < totals.sessions ? `The first ${sessions.length} sessions` : "Each session",
        ),
        table(sessionColumns(picture?.timezone), sessions, "None"),
      ),
    what && h("div.actions", button(`Import ${what}`, store, { class: "primary" })),
  );
}

/** Empty if there is nothing to store. */
export function whatIsNew(totals) {
  const sessions = totals.new + totals.changed + totals.second_sessions;
  const context = plural(totals.new_context, "entry of context", "entries of context");
  return [sessions && plural(sessions, "session"), totals.new_context && context]
    .filter(Boolean)
    .join(" and ");
}

function besides({ totals, second_sessions: second, new_names: names }) {
  return [
    second.length > 0 && ` Second observers' sessions, which are never counted: ${second.length}.`,
    totals.context > 0 &&
      ` Context: ${number(totals.new_context)} of ${number(totals.context)} entries are new.`,
    names.length > 0 && ` New names in the vocabulary: ${names.join(", ")}.`,
  ];
}

function sessionColumns(timeZone) {
  const local = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short", timeZone });
  return {
    Patient: (session) => session.patient_id,
    Session: (session) => session.session_id,
    Start: (session) => (session.session_start ? local.format(new Date(session.session_start)) : NO_VALUE),
    Length: (session) => duration(session.duration_s * SECOND),
    Episodes: (session) => session.episodes,
    Onsets: (session) => session.onsets,
    Status: (session) => sentenceCase(session.status),
  };
}

function daysByHour({ timezone, first_day, days_per_column: step, onsets, observed }, width) {
  const dateOf = (column) => calendarDay.format(Date.parse(first_day) + column * step * DAY);
  const every = Math.ceil(onsets.length / Math.max(1, Math.floor(width / PIXELS_PER_DATE) - 1));
  const dated = [...onsets.keys()].filter(
    (at) => at % every === 0 && (at === 0 || at + every / 2 < onsets.length),
  );
  const across = { from: 0, to: onsets.length, ticks: dated.map((at) => [at + 0.5, dateOf(at)]) };
  const hours = [0, 6, 12, 18, 24].map((hour) => [hour, `${String(hour).padStart(2, "0")}:00`]);
  const most = Math.max(...onsets.flat());
  const label = `Onsets by day and time of day, from ${dateOf(0)}`;
  const drawing = chart(
    { label, width, height: HEIGHT, across, up: { from: 24, to: 0, ticks: hours } },
    (x, y) =>
      onsets.map((counts, at) =>
        counts.map((count, hour) => {
          const box = { x: x(at), y: y(hour), width: x(at + 1) - x(at), height: y(hour + 1) - y(hour) };
          if (!count) return observed[at][hour] && svg("rect.calm-hour", box);
          const title = svg("title", `${dateOf(at)}, ${hour}:00: ${plural(count, "onset")}`);
          return svg("rect.onsets", { ...box, opacity: 0.45 + (0.55 * count) / most }, title);
        }),
      ),
  );
  const columns = step > 1 ? ` Each column is ${step} days.` : "";
  return figure(
    "Days by time of day",
    drawing,
    `Colour shows onsets, grey counts as calm, and blank is unobserved. Times are in ${timezone}.${columns}`,
  );
}

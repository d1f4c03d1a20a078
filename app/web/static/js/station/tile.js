// One patient on the board.

import { h } from "../core/dom.js";
import { NO_VALUE, ago, chance, number } from "../core/format.js";
import { icon } from "../core/icons.js";
import { horizonOf, isTrustworthy, stateBadge } from "../core/risk.js";
import { link } from "../core/widgets.js";

export function tile({ session, forecast, alert, state }, trends) {
  return h(
    "li",
    { "data-key": session.id },
    h(
      "a.tile",
      { class: state.name, href: link("patient", { id: session.patient_id, session: session.id }) },
      h("div.line", h("strong.id", { title: session.patient_id }, session.patient_id), stateBadge(state)),
      isTrustworthy(forecast) ? figures(forecast, trends) : withoutFigures(session, forecast),
      alert && answeredBy(alert),
    ),
  );
}

/** Answered alerts sink to the end of their list, which may be off the screen. */
function answeredBy({ acknowledged_by, snoozed_by }) {
  const text = acknowledged_by
    ? `Acknowledged by ${acknowledged_by}`
    : snoozed_by && `Snoozed by ${snoozed_by}`;
  return text && h("div.line.facts", h("strong", text));
}

function figures(forecast, trends) {
  const { p_onset, count, p_behavior } = horizonOf(forecast, 5);
  const direction = trends.direction(forecast.session_id);
  const byBehavior = Object.entries(p_behavior ?? {}).map(([code, { median }]) =>
    h("span", `${code} ${chance(median)}`),
  );
  return [
    h(
      "div.line",
      h("span.chance", chance(p_onset.median)),
      h("span.trend", { role: "img", "aria-label": direction, title: direction }, icon(direction)),
      trends.sparkline(forecast.session_id),
    ),
    byBehavior.length > 0 && h("div.line.facts", byBehavior),
    h(
      "div.line.facts",
      h("span", `${number(count.mean, count.mean < 1 ? 1 : 2)}${count.capped ? "+" : ""} expected`),
      lastOnset(forecast),
    ),
  ];
}

function withoutFigures(session, forecast) {
  if (!forecast) return [h("div.line", h("span.chance", NO_VALUE)), h("div.line.facts", "No live forecast")];
  const [words, fact] = forecast.stale
    ? ["Risk unknown", `Last contact ${ago(session.last_contact_at ?? session.started_at)}`]
    : ["Episode in progress", lastOnset(forecast)];
  return [h("div.line", h("span.words", words)), h("div.line.facts", fact)];
}

const lastOnset = ({ last_onset_at }) =>
  h("span", last_onset_at ? `Onset ${ago(last_onset_at)}` : "No onsets");

// The nurse manager's page: alerts by shift, how they were answered, and how well observers agree.

import { legend } from "../charts/days.js";
import { chart, contentWidths, numberAxis } from "../charts/frame.js";
import { currentWard } from "../core/account.js";
import { get, path } from "../core/api.js";
import { now } from "../core/clock.js";
import { h, patch, svg } from "../core/dom.js";
import {
  BEHAVIORS,
  MINUTE,
  NO_VALUE,
  SECOND,
  duration,
  number,
  percent,
  plural,
  sentenceCase,
} from "../core/format.js";
import { ask, field, refusal } from "../core/forms.js";
import { whyEnded } from "../core/risk.js";
import { recall, remember } from "../core/saved.js";
import { button, card, link, stat, table } from "../core/widgets.js";
import { hours } from "./findings.js";
import { wardPage } from "./frame.js";
import { periodPicker } from "./period.js";
import { lines } from "./tables.js";
import { dateIn, dayAndTimeIn, shortDate, weekday } from "./zone.js";

const ALERT_KINDS = { risk: "High risk", help: "Call for help", unobserved: "Not observed" };
const LISTED_AT_FIRST = 8;

function wait(seconds) {
  if (seconds == null) return NO_VALUE;
  return seconds < 120 ? `${Math.round(seconds)} s` : duration(seconds * SECOND);
}

const WORKLOAD = {
  Urgent: (one) => one.urgent,
  Unanswered: (one) => one.unanswered,
  "Usual time to answer": (one) => wait(one.median_answer_s),
  Observed: (one) => hours(one.observed_h),
};

export async function figuresScreen(root, scope) {
  const [content, ward] = [wardPage(root, "ward"), currentWard()];
  const shiftsKey = `shifts.${ward.id}`;
  let [asked, figures] = [{ shift: recall(shiftsKey) }, null];
  async function read(changes) {
    figures = await get(path`/v1/wards/${ward.id}/figures`, { ...asked, ...changes });
    asked = { ...asked, ...changes };
    remember(shiftsKey, asked.shift);
    draw();
  }
  function draw() {
    const period = {
      asked,
      shown: figures,
      last: dateIn(now(), figures.timezone),
      usual: "2 weeks",
      spans: [28, 84],
    };
    patch(
      content,
      h(
        "div.heading",
        periodPicker(period, read),
        button("Set the shifts", () => setShifts(figures, read)),
      ),
      h("div.card", totals(figures.total)),
      shiftsCard(figures, contentWidths(content)[0]),
      unansweredCard(figures),
      agreementCard(figures),
    );
  }
  await read({});
  scope.on(window, "resize", draw);
}

function setShifts({ by_start }, read) {
  function action(_values, data) {
    const shift = data.getAll("shift").filter(Boolean);
    if (!shift.length) throw refusal("Give the start of at least one shift.");
    return read({ shift });
  }
  const start = (index) =>
    field(`Shift ${index + 1} starts`, "shift", { type: "time", value: by_start[index]?.starts });
  ask(
    { title: "Set the shifts", confirm: "Show", action },
    h("p", "Each lasts until the next. Leave out those you do not have. This device remembers them."),
    h("div.fields", [0, 1, 2, 3].map(start)),
  );
}

function totals(total) {
  const longest = total.longest_answer_s != null && `longest ${wait(total.longest_answer_s)}`;
  return [
    h(
      "div.stats",
      stat("Alerts", total.alerts.toLocaleString(), `${total.urgent.toLocaleString()} urgent`),
      stat("Calls for help", total.calls_for_help),
      stat("Usual time to answer", wait(total.median_answer_s), longest),
      stat("Unanswered", total.unanswered, `${total.escalated} escalated`),
      stat("Observed", hours(total.observed_h), "over all patients"),
    ),
    h(
      "p.muted",
      "An urgent alert is one that reached High, and so sounded. Half of those that were answered took less than the usual time.",
    ),
  ];
}

function shiftsCard({ shifts, by_start }, width) {
  const kinds = {
    Shift: (one) => h("strong", `From ${one.starts}`),
    "Alerts a shift": (one) => number(one.alerts_per_shift, 2),
    ...WORKLOAD,
  };
  const each = {
    Shift: (one) => `${weekday(one.date)}, ${one.starts}`,
    Alerts: (one) => one.alerts,
    ...WORKLOAD,
  };
  return card(
    "Alerts by shift",
    shifts.some((one) => one.alerts) && shiftChart(shifts, by_start.length, width),
    table(kinds, by_start),
    h("details", h("summary", "List every shift"), table(each, shifts.toReversed(), "No shift has begun")),
  );
}

function shiftChart(shifts, perDay, width) {
  const step = perDay * Math.ceil((shifts.length / perDay) * (70 / (width - 64)));
  const ticks = shifts
    .map((one, index) => [index + perDay / 2, shortDate(one.date)])
    .filter((_, index) => index % step === 0);
  const across = { from: 0, to: shifts.length, ticks };
  const most = Math.max(...shifts.map((one) => one.alerts));
  const marks = (x, y) =>
    shifts.map((one, index) => {
      const bar = (kind, count) =>
        svg("rect.count", {
          class: kind,
          x: x(index + 0.12),
          width: x(0.76) - x(0),
          y: y(count),
          height: y(0) - y(count),
        });
      const words = `${weekday(one.date)}, ${one.starts}: ${plural(one.alerts, "alert")}`;
      return svg(
        "g",
        svg("title", words),
        bar("all", one.alerts),
        bar("urgent", one.urgent),
        bar("missed", one.unanswered),
      );
    });
  const label = `Alerts in each shift, at most ${most}`;
  return h(
    "figure",
    chart({ label, width, height: 200, across, up: numberAxis(most, number, 1) }, marks),
    legend(
      h("span.key.count.all", "Not urgent"),
      h("span.key.count.urgent", "Urgent, answered"),
      h("span.key.count.missed", "Urgent, unanswered"),
    ),
  );
}

const patientLink = (id) => (id == null ? "Erased" : h("a", { href: link("patient", { id }) }, id));

function foldedTable(columns, rows, whenEmpty) {
  const rest = rows.slice(LISTED_AT_FIRST);
  return [
    table(columns, rows.slice(0, LISTED_AT_FIRST), whenEmpty),
    rest.length > 0 && h("details", h("summary", `List ${rest.length} earlier`), table(columns, rest)),
  ];
}

function unansweredCard({ unanswered, timezone }) {
  const columns = {
    Sounded: (one) => dayAndTimeIn(one.urgent_at, timezone),
    Patient: (one) => patientLink(one.patient_id),
    Alert: (one) => ALERT_KINDS[one.kind] ?? one.kind,
    Lasted: (one) =>
      one.resolved_at ? duration(Date.parse(one.resolved_at) - Date.parse(one.urgent_at)) : "Not over",
    "Ended because": (one) => (one.resolution ? sentenceCase(whyEnded(one)) : NO_VALUE),
  };
  return card("Urgent alerts that nobody answered", foldedTable(columns, unanswered, "None in these days"));
}

function agreementCard({ agreement, timezone }) {
  // Rounded down, so that 100% means that they never differed.
  const share = (value) => percent(value == null ? null : Math.floor(100 * value + 1e-9) / 100);
  const measure = (name) => (check) => h("strong", share(check[name]));
  const byBehavior = (check) =>
    Object.entries(check.by_behavior).map(([code, one]) =>
      h(
        "small.second-line",
        `${BEHAVIORS[code]}: ${[one.exact, one.partial, one.occurrence].map(share).join(", ")}`,
      ),
    );
  const columns = {
    When: (one) =>
      lines(
        dayAndTimeIn(one.started_at, timezone),
        one.shared_min ? `${duration(one.shared_min * MINUTE)} together` : "No first observer",
      ),
    Patient: (one) => patientLink(one.patient_id),
    Observers: (one) => [...one.first_observers, one.second_observer].filter(Boolean).join(" and "),
    Exact: measure("exact"),
    Partial: measure("partial"),
    Occurrence: measure("occurrence"),
    "The three, by behaviour": byBehavior,
  };
  const about =
    "In 10-second intervals. Exact: both counted the same. Partial: the smaller count over the larger. Occurrence: of the intervals in which either saw an episode, those in which both did. Calm time raises the first two, so look at occurrence.";
  return card(
    "Agreement between observers",
    foldedTable(columns, agreement, "No second observer has recorded in these days"),
    agreement.length > 0 && h("p.muted", about),
  );
}

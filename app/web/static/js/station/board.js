// @ts-nocheck
// The station's board.

import { currentWard, may } from "../core/account.js";
import { ignoreApiError, path, poll } from "../core/api.js";
import { now, stopwatch } from "../core/clock.js";
import { keepAwake } from "../core/device.js";
import { h, patch } from "../core/dom.js";
import { NO_VALUE, byId, hourMinute, when } from "../core/format.js";
import { alertState, countRange, horizonOf, riskState } from "../core/risk.js";
import { badge, button, empty, link, notice, stat } from "../core/widgets.js";
import { soundButton } from "./alarm.js";
import { alertCard, byUrgency } from "./alerts.js";
import { feed } from "./feed.js";
import { tile } from "./tile.js";
import { Trends } from "./trends.js";

const TOTAL_EVERY_MS = 5000;
const ROOMY_UP_TO = 12;
const TOTAL_LASTS_MS = 20_000;
// After a tap the alerts keep their places, so that a second tap cannot land on another patient's.
const HOLD_ORDER_MS = 1500;

export function boardScreen(root, scope) {
  const trends = new Trends();
  let total = null;
  let alertOrder = [];
  let sinceTap = () => Infinity;

  function orderedAlerts() {
    const alerts = [...feed.alerts.values()].sort(byUrgency);
    const place = ({ id }) => (alertOrder.includes(id) ? alertOrder.indexOf(id) : alertOrder.length);
    if (sinceTap() < HOLD_ORDER_MS) alerts.sort((a, b) => place(a) - place(b));
    alertOrder = alerts.map(({ id }) => id);
    return alerts;
  }

  function draw() {
    const patients = [...feed.sessions.values()].map(patientOf).sort(byRisk);
    for (const { forecast } of patients) if (forecast) trends.add(forecast);
    if (!feed.live) trends.forget();
    patch(
      root,
      h(
        "div.heading.board-top",
        h("div.title", h("h1", currentWard().name), liveBadge()),
        summary(patients, total?.age() < TOTAL_LASTS_MS ? total : null),
        soundButton(),
      ),
      missedNotice(),
      h(
        "div.board",
        { "data-key": "board", class: feed.live ? null : "not-live" },
        alertPanel(orderedAlerts()),
        patientPanel(patients, trends),
      ),
    );
  }

  async function readTotal() {
    const age = stopwatch();
    total = { ...(await poll(path`/v1/wards/${currentWard().id}/board`)).total, age };
  }

  keepAwake(scope);
  scope.on(feed, "change", draw);
  scope.on(root, "pointerdown", () => (sinceTap = stopwatch()));
  scope.every(TOTAL_EVERY_MS, () => readTotal().catch(ignoreApiError));
  scope.every(1000, () => feed.live && trends.catchUp(feed.sessions));
  draw();
}

function patientOf(session) {
  const forecast = feed.forecast(session.id);
  const alert = feed.riskAlert(session.id);
  const state = riskState(forecast, alert);
  // In whole percent, so that tiles do not swap places over differences that nobody can see.
  const risk = forecast
    ? Math.round(100 * horizonOf(forecast, 5).p_onset.median) + 100 * forecast.in_episode
    : 0;
  return { session, forecast, alert, state, risk };
}

function byRisk(a, b) {
  return b.state.rank - a.state.rank || b.risk - a.risk || byId(a.session.patient_id, b.session.patient_id);
}

function liveBadge() {
  if (feed.live) return badge("good live", `Live · ${hourMinute(now())}`, "check");
  return badge(feed.lost ? "high live" : "live", feed.lost ? "Not live" : "Connecting", "offline");
}

function summary(patients, total) {
  const known = feed.live && total && patients.length > 0;
  const tooLow = patients.some(({ forecast }) => forecast?.stale);
  const range = known && `90% range ${countRange(total.count)}${tooLow ? ", may be too low" : ""}`;
  return h(
    "div.stats",
    stat("Patients", feed.live ? patients.length : NO_VALUE),
    stat("Ward onsets, next 25 min", known ? `about ${total.count.median}` : NO_VALUE, range),
  );
}

function missedNotice() {
  const missed = [...feed.missed.values()];
  const describe = (alert) =>
    `${alert.patient_id} ${alertState(alert).label.toLowerCase()} at ${when(alert.raised_at)}${alert.resolved_at ? " (now over)" : ""}`;
  const text = [h("strong", "Raised while this screen was not live: "), missed.map(describe).join("; ")];
  const dismiss = button("Dismiss", () => feed.missed.clear());
  return (
    missed.length > 0 && h("div.missed", { "data-key": "missed" }, notice("warning", "info", text, dismiss))
  );
}

function alertPanel(alerts) {
  const none = feed.live ? empty("No alerts") : empty("Alerts are unknown");
  return h(
    "section.alerts",
    { "aria-label": "Alerts" },
    h(
      "h2",
      feed.live || !alerts.length ? "Alerts" : "Last known alerts",
      alerts.length > 0 && h("span.count", alerts.length),
    ),
    alerts.length ? h("ul", { tabindex: may("observer") ? null : 0 }, alerts.map(alertCard)) : none,
  );
}

function patientPanel(patients, trends) {
  const start = may("observer")
    ? h("a.button", { href: link("record") }, "Start a session")
    : "Sessions started on a tablet appear here.";
  const none = feed.live ? empty("Nobody is being observed", start) : empty("Patients are unknown");
  return h(
    "section.patients",
    { "aria-label": "Patients" },
    h("h2", "Chance of an onset in the next 5 minutes"),
    patients.length
      ? h(
          "ul.tiles",
          { class: patients.length <= ROOMY_UP_TO ? "roomy" : null },
          patients.map((patient) => tile(patient, trends)),
        )
      : none,
  );
}

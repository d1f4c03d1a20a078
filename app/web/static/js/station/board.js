// The station's board.

import { currentWard, may } from "../core/account.js";
import { now, stopwatch } from "../core/clock.js";
import { keepAwake } from "../core/device.js";
import { h, patch } from "../core/dom.js";
import { NO_VALUE, byId, hourMinute, plural, when } from "../core/format.js";
import { alertState, countRange, headlineOf } from "../core/risk.js";
import { badge, button, empty, link, notice, stat } from "../core/widgets.js";
import { soundButton, soundingAlerts } from "./alarm.js";
import { alertCard, byUrgency } from "./alerts.js";
import { endedPanel } from "./ended.js";
import { feed } from "./feed.js";
import { fitTiles } from "./fit.js";
import { Roster } from "./roster.js";
import { absentTile, tile } from "./tile.js";
import { Trends } from "./trends.js";
import { followWords } from "./words.js";

// After a tap the alerts keep their places, so that a second tap cannot land on another patient's.
const HOLD_ORDER_MS = 1500;

export function boardScreen(root, scope) {
  const [trends, roster] = [new Trends(), new Roster(scope)];
  let alertOrder = [];
  let sounding = [];
  let sinceTap = () => Infinity;

  function orderedAlerts() {
    const alerts = [...feed.alerts.values()].sort(byUrgency);
    const place = ({ id }) => (alertOrder.includes(id) ? alertOrder.indexOf(id) : alertOrder.length);
    if (sinceTap() < HOLD_ORDER_MS) alerts.sort((a, b) => place(a) - place(b));
    alertOrder = alerts.map(({ id }) => id);
    return alerts;
  }

  function draw() {
    const patients = roster.patients();
    for (const { forecast } of patients) if (forecast) trends.add(forecast);
    if (!feed.live) trends.forget();
    patch(
      root,
      h(
        "div.heading.board-top",
        h("div.title", h("h1", currentWard().name), liveBadge()),
        summary(patients, roster.total),
        h("div.actions", h("a.button", { href: link("handover") }, "Handover"), soundButton()),
      ),
      missedNotice(),
      h(
        "div.board",
        { "data-key": "board", class: feed.live ? null : "not-live" },
        alertPanel(orderedAlerts(), patients),
        patientPanel(patients, trends),
      ),
    );
    fitTiles(root);
    showNewAlarms();
  }

  /** Someone may have scrolled down and walked away. */
  function showNewAlarms() {
    const before = sounding;
    sounding = soundingAlerts().map(({ id }) => id);
    if (sounding.every((id) => before.includes(id))) return;
    for (const section of root.querySelectorAll(".board > section")) section.scrollTop = 0;
  }

  keepAwake(scope);
  followWords(scope);
  for (const source of [feed, roster]) scope.on(source, "change", draw);
  scope.on(window, "resize", draw);
  scope.on(root, "pointerdown", () => (sinceTap = stopwatch()));
  scope.every(1000, () => feed.live && trends.catchUp(feed.sessions));
  draw();
}

function liveBadge() {
  if (feed.live) return badge("good live", `Live · ${hourMinute(now())}`, "check");
  return badge(feed.lost ? "high live" : "live", feed.lost ? "Not live" : "Connecting", "offline");
}

function summary(patients, total) {
  const observed = patients.filter(({ session, forecast }) => session && !forecast?.stale);
  const known = total && feed.sessions.size > 0;
  const tooLow = observed.length < feed.sessions.size;
  const range = known && `90% range ${countRange(total.count)}${tooLow ? ", may be too low" : ""}`;
  return h(
    "div.stats",
    stat("Observed", feed.live ? `${observed.length} of ${patients.length}` : NO_VALUE),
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

function alertPanel(alerts, patients) {
  const none = feed.live ? empty("No alerts") : empty("Alerts are unknown");
  const card = (alert) => alertCard(alert, patients.find(({ id }) => id === alert.patient_id).facts);
  return h(
    "section.alerts",
    { "aria-label": "Alerts", tabindex: 0 },
    h(
      "h2",
      feed.live || !alerts.length ? "Alerts" : "Last known alerts",
      alerts.length > 0 && h("span.count", alerts.length),
    ),
    alerts.length ? h("ul", alerts.map(card)) : none,
    feed.live && endedPanel(),
  );
}

function patientPanel(patients, trends) {
  const start = may("observer")
    ? h("a.button", { href: link("record") }, "Start a session")
    : "Sessions started on a tablet appear here.";
  const none = feed.live ? empty("Nobody is being observed", start) : empty("Patients are unknown");
  const watched = patients.filter(({ session, alert }) => session || alert);
  const minutes = usualHorizon(patients);
  const absent = patients.filter((patient) => !watched.includes(patient)).sort(byNeed);
  return h(
    "section.patients",
    { "aria-label": "Patients" },
    h(
      "h2",
      `Chance of an onset in the next ${minutes % 60 ? plural(minutes, "minute") : plural(minutes / 60, "hour")}`,
    ),
    watched.length
      ? h(
          "ul.tiles",
          watched.map((patient) => tile(patient, trends, minutes)),
        )
      : none,
    absent.length > 0 &&
      h(
        "div.absentees",
        { "data-key": "absent" },
        h("h2", "Not being observed", h("span.count", absent.length)),
        h("ul", absent.map(absentTile)),
      ),
  );
}

/** A patient with a policy of their own may have another, which their tile then names. */
function usualHorizon(patients) {
  const horizons = patients
    .filter(({ forecast }) => forecast)
    .map(({ forecast }) => headlineOf(forecast).minutes);
  const count = (minutes) => horizons.filter((other) => other === minutes).length;
  return horizons.toSorted((a, b) => count(b) - count(a) || a - b)[0] ?? 5;
}

/** Those who were left during an alert come first, and planned pauses last. */
function byNeed(a, b) {
  const need = ({ facts }) => (facts.last_level ? 2 : 0) + (facts.pause ? 0 : 1);
  return need(b) - need(a) || byId(a.id, b.id);
}

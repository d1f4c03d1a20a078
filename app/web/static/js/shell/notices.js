// What must be seen on whichever screen is open.

import { unwatchedNotice } from "../admin/coverage.js";
import { account, currentWard, may } from "../core/account.js";
import { deviceError } from "../core/clock.js";
import { device, maySleep } from "../core/device.js";
import { h } from "../core/dom.js";
import { DEVICE_ZONE, MINUTE, duration, plural, timeOfDay, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import { alertState } from "../core/risk.js";
import { button, link, notice } from "../core/widgets.js";
import { lastKnownDuty } from "../phone/duties.js";
import { tappedNotice } from "../phone/tapped.js";
import { outbox, waitingCount } from "../recorder/outbox.js";
import { refusalNotice } from "../recorder/refusals.js";
import { recording } from "../recorder/sessions.js";
import { isArmed, isWanted, silenceButton, soundButton, soundingAlerts } from "../station/alarm.js";
import { feed } from "../station/feed.js";
import { loginDialog } from "./login.js";

export function notices(screen) {
  const loggedIn = account.me && !account.expired;
  const all = {
    tapped: tappedNotice(),
    expired:
      account.expired &&
      screen !== "setup" &&
      (screen === "record" ? recorderLoggedOut() : stationLoggedOut()),
    lost: feed.lost && connectionLost(),
    sounding: screen !== "board" && feed.live && sounding(),
    muted: screen !== "board" && feed.ward !== null && isWanted() && !isArmed() && muted(),
    unwatched: screen !== "record" && unwatchedNotice(),
    refused: (loggedIn || screen === "record") && refusalNotice(),
    disk: outbox.diskFailing && diskFailing(),
    waiting: !(screen === "record" && recording()) && waiting(),
    away: loggedIn && screen !== "record" && recording() && awayFromRecorder(),
    updated:
      device.updated &&
      notice(
        "info",
        "info",
        "A new version is ready.",
        button("Reload", () => location.reload()),
      ),
    labels: labels(screen),
  };
  return Object.entries(all).map(([key, content]) => content && h("div", { "data-key": key }, content));
}

function connectionLost() {
  const since = feed.lastLiveAt ? ` since ${when(feed.lastLiveAt, timeOfDay)}` : "";
  const text = [
    h("strong", `Not live${since}.`),
    ` ${feed.cause} No alerts can arrive on this screen: check on patients directly.`,
  ];
  return notice("alarm", "offline", text, silenceButton());
}

function stationLoggedOut() {
  const duty = lastKnownDuty();
  const text = [
    h("strong", "Not live: logged out."),
    duty
      ? ` Log in to see the board. This phone went on duty until ${when(duty.ends_at)}, and its notifications need no login.`
      : " No alerts can arrive on this screen until someone logs in.",
  ];
  return notice(duty && !isWanted() ? "warning" : "alarm", "offline", text, silenceButton());
}

function recorderLoggedOut() {
  const text = [
    h("strong", "Logged out."),
    " Keep recording: entries are kept here, and sent once someone logs in.",
  ];
  return notice("alarm", "offline", text, button("Log in", loginDialog));
}

function sounding() {
  const names = soundingAlerts().map(
    (alert) => `${alert.patient_id} (${alertState(alert).label.toLowerCase()})`,
  );
  const text = [
    h("strong", `${plural(names.length, "alert needs", "alerts need")} an answer: `),
    names.join(", "),
  ];
  return (
    names.length > 0 &&
    notice("danger", "high", text, h("a.button", { href: link("board") }, "Open the board"))
  );
}

function muted() {
  return notice("warning", "silent", "Alerts make no sound here until someone taps the page.", soundButton());
}

function diskFailing() {
  const text = [
    h("strong", "This device cannot store entries."),
    " They are still sent, but do not close the page while any is waiting.",
  ];
  return notice("danger", "high", text);
}

function waiting() {
  const count = waitingCount();
  return (
    count > 0 &&
    notice(
      "warning",
      "waiting",
      `${plural(count, "entry is", "entries are")} waiting to be sent from this device.`,
    )
  );
}

function awayFromRecorder() {
  const text = `This device observes ${recording().patient_id} only while the recorder is open.`;
  return notice("info", "info", text, h("a.button", { href: link("record") }, "Back to the recorder"));
}

const lacksTimeZone = () =>
  may("admin") && !account.simulated && currentWard()?.timezone === "UTC" && !DEVICE_ZONE.endsWith("UTC");

function labels(screen) {
  const error = deviceError();
  const texts = [
    account.simulated && [h("strong", "Simulated ward."), " No real patients."],
    account.model?.source === "published" && [h("strong", "Published model:"), " not fitted to this unit."],
    lacksTimeZone() && [
      h("strong", `This ward is on UTC, but you are in ${DEVICE_ZONE}.`),
      " Set its time zone under Admin, Wards: imports, summaries and messages use it.",
    ],
    !window.isSecureContext && [
      h("strong", "Not on HTTPS."),
      " Recording works, but traffic is not encrypted, the screen may sleep, and the page cannot be installed or reopened offline.",
    ],
    window.isSecureContext &&
      maySleep() && [
        h("strong", "This screen may go to sleep."),
        " Tap it once. If this stays, turn off the device's auto-lock.",
      ],
    screen === "record" &&
      Math.abs(error) > MINUTE && [
        h(
          "strong",
          `This device's clock is about ${duration(Math.abs(error) + MINUTE / 2)} ${error > 0 ? "fast" : "slow"}.`,
        ),
        " Entries get the server's time.",
      ],
  ].filter(Boolean);
  return (
    texts.length > 0 &&
    h(
      "ul.labels",
      texts.map((text) => h("li", icon("info"), h("span", text))),
    )
  );
}

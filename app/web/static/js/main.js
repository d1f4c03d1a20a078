// Starts the page, and shows the screen that the address names.

import { followCoverage } from "./admin/coverage.js";
import { account, checkIn, currentWard, may, refreshAccount } from "./core/account.js";
import { ApiError, ignoreApiError } from "./core/api.js";
import { stamp, stopwatch } from "./core/clock.js";
import { device } from "./core/device.js";
import { fill, h, patch } from "./core/dom.js";
import { keepForOffline } from "./core/release.js";
import { Scope } from "./core/scope.js";
import { button, empty } from "./core/widgets.js";
import { followTaps } from "./phone/tapped.js";
import { isInContact } from "./recorder/observation.js";
import { outbox } from "./recorder/outbox.js";
import { startSending } from "./recorder/sender.js";
import { recording } from "./recorder/sessions.js";
import { header } from "./shell/header.js";
import { arrivalScreen, loginScreen, setupScreen } from "./shell/login.js";
import { notices } from "./shell/notices.js";
import { SCREENS } from "./shell/screens.js";
import { applyTheme } from "./shell/theme.js";
import { rearmOnGesture, soundingAlerts, updateAlarm } from "./station/alarm.js";
import { stayOnDuty } from "./station/duty.js";
import { feed } from "./station/feed.js";

const CHECK_IN_MS = 10_000;
const CHECK_IN_WHILE_RECORDING_MS = 300_000;
let sinceCheckIn = () => Infinity;
const view = document.getElementById("view");
let shown = { name: null, title: "Wardcast", scope: new Scope() };

function wantedScreen() {
  if (account.needsSetup) return { name: "setup", title: "Set up", show: setupScreen };
  if (arrivalScreen()) return arrivalScreen();
  const [, address, query] = location.hash.match(/^#\/([^?]*)\??(.*)/) ?? [];
  const home = recording() && may("observer") ? "record" : "board";
  const name = Object.hasOwn(SCREENS, address) ? address : home;
  // An ended login hides every patient, but must not take the buttons from under an observer's fingers.
  const keepsRecording = name === "record" && recording();
  if (!account.me || (account.expired && !keepsRecording))
    return { name: "login", title: "Log in", show: loginScreen };
  const screen = { ...SCREENS[name], name, query: Object.fromEntries(new URLSearchParams(query)) };
  if (may(screen.role)) return screen;
  return {
    ...screen,
    show: (root) => fill(root, h("h1", screen.title), empty(`This screen needs the role ${screen.role}`)),
  };
}

async function showScreen() {
  const { name, title, show, query } = wantedScreen();
  shown.scope.close();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  // Each screen gets a root of its own, so that a late answer cannot draw over the next screen.
  const [root, scope] = [h("div.screen", { "data-screen": name }), new Scope()];
  if (shown.name) view.focus({ preventScroll: true });
  shown = { name, title, scope };
  fill(view, root);
  scrollTo(0, 0);
  const isStation = Object.hasOwn(SCREENS, name) && name !== "record";
  feed.follow(isStation ? currentWard().id : null);
  drawFrame();
  try {
    await show(root, scope, query);
  } catch (error) {
    fill(root, h("h1", title), empty(error.message, button("Try again", showScreen)));
    if (!(error instanceof ApiError)) throw error;
  }
}

function drawFrame() {
  patch(document.getElementById("top"), header(shown.name));
  patch(document.getElementById("notices"), notices(shown.name));
  if (shown.name !== "record") updateAlarm();
  const sounding = soundingAlerts().length;
  const warning = feed.lost || account.expired ? "NOT LIVE · " : sounding ? `(${sounding}) ` : "";
  document.title = `${warning}${shown.title} · Wardcast`;
}

function onLoginChange() {
  const staysOnRecorder =
    shown.name === "record" && wantedScreen().name === "record" && recording() && may("observer");
  if (staysOnRecorder) drawFrame();
  else showScreen();
}

/** A hospital has hundreds of tablets, and their heartbeats already tell of a lost login or server. */
async function checkInIfDue() {
  if (isInContact() && !stamp().guess && sinceCheckIn() < CHECK_IN_WHILE_RECORDING_MS) return;
  sinceCheckIn = stopwatch();
  await checkIn();
}

async function start() {
  applyTheme();
  // A device that is known opens at once, whatever the network is doing.
  if (!account.me) {
    await checkIn();
    if (!account.needsSetup) await refreshAccount().catch(ignoreApiError);
  }
  const page = new Scope();
  page.on(window, "hashchange", showScreen);
  page.on(account, "login", onLoginChange);
  page.on(account, "change", () => account.needsSetup !== (shown.name === "setup") && showScreen());
  for (const source of [account, feed, outbox, device]) page.on(source, "change", drawFrame);
  for (const type of ["online", "focus"]) page.on(window, type, checkIn);
  showScreen();
  page.every(CHECK_IN_MS, checkInIfDue);
  page.every(1000, drawFrame);
  startSending(page);
  rearmOnGesture(page);
  stayOnDuty(page);
  followCoverage(page);
  followTaps(page);
  keepForOffline(page);
}

start();

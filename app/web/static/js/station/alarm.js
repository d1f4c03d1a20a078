// When a station sounds, on whichever screen it is showing.

import { account } from "../core/account.js";
import { icon } from "../core/icons.js";
import { recall, remember } from "../core/saved.js";
import { canSound, playSample, setAlarm, unlockSound } from "../core/sound.js";
import { button } from "../core/widgets.js";
import { feed } from "./feed.js";

let outageSilenced = false;

export const isWanted = () => recall("station-sound", false);
const isCutOff = () => feed.lost || account.expired;
export const isArmed = () => isWanted() && canSound();
export const soundingAlerts = () => [...feed.alerts.values()].filter((alert) => alert.sounding);

/** A station that was armed is armed again at the first tap or key after a reload. */
export function rearmOnGesture(scope) {
  const rearm = (event) => isWanted() && !event?.target.closest?.(".arm") && unlockSound();
  for (const type of ["click", "keydown"]) scope.on(window, type, rearm);
  // An iPad interrupts the sound for a call, or when it is locked.
  scope.on(document, "visibilitychange", () => document.hidden || rearm());
  rearm();
}

export function updateAlarm() {
  if (!isCutOff()) outageSilenced = false;
  setAlarm(isArmed() ? pattern() : null);
}

function pattern() {
  if (isCutOff()) return outageSilenced ? null : "lost";
  const alerts = soundingAlerts();
  if (!alerts.length) return null;
  return alerts.some((alert) => alert.escalated_at) ? "escalated" : "alert";
}

/** Silences this outage only. */
export function silenceButton() {
  return isArmed() && !outageSilenced && button("Silence", () => (outageSilenced = true));
}

export function soundButton() {
  async function arm() {
    remember("station-sound", true);
    await unlockSound();
    playSample();
  }
  return isArmed()
    ? button([icon("sound"), "Sound is on"], () => remember("station-sound", false), { class: "arm" })
    : button([icon("silent"), "Sound is off: turn on"], arm, { class: "arm warning" });
}

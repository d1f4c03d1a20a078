// Tells the service whether an alert would be heard here, so that it can warn the tablets if none would.

import { ignoreApiError, path, request } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { newId } from "../core/ids.js";
import { isArmed } from "./alarm.js";
import { feed } from "./feed.js";

const REPORT_MS = 9000;
const RETRY_MS = 3000;
const id = newId();

let told = { ward: null, canSound: false, age: stopwatch(), lasts: 0 };
let sending = false;

export function reportListening(page) {
  // The stream's heartbeats still arrive in a hidden tab, whose timers may run only once a minute.
  for (const type of ["change", "heartbeat"]) page.on(feed, type, report);
  // An iPad has only the second, by which time Chromium's service worker may drop the request.
  for (const type of ["beforeunload", "pagehide"]) page.on(window, type, goOffDuty);
}

/** For a page that is about to close or log out. If it stays after all, its next report says so. */
export async function goOffDuty() {
  if (!told.canSound) return;
  Object.assign(told, { age: stopwatch(), lasts: RETRY_MS });
  await send(told.ward, false).catch(ignoreApiError);
}

/** One at a time, so that an older report cannot overtake a newer one. */
async function report() {
  const [ward, canSound] = [feed.ward, feed.live && isArmed()];
  const isNews = ward !== told.ward || canSound !== told.canSound;
  const isDue = ward !== null && told.age() > told.lasts;
  if (sending || !(isNews || isDue)) return;
  const addressee = ward ?? told.ward;
  told = { ward, canSound, age: stopwatch(), lasts: RETRY_MS };
  sending = true;
  try {
    await send(addressee, canSound);
    told.lasts = REPORT_MS;
  } catch (error) {
    ignoreApiError(error);
  } finally {
    sending = false;
  }
  report();
}

function send(ward, canSound) {
  const body = { id, can_sound: canSound };
  const options = { body, background: true, keepalive: true, timeout: REPORT_MS };
  return request("POST", path`/v1/wards/${ward}/listening`, options);
}

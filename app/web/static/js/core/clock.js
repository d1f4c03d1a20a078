// The server's time, as well as this device can tell it.
//
// It runs on the monotonic clock, so setting the device's clock does not move it. After a reload, a sleep
// or a jump of the device's clock it is a guess until the server next answers. Times taken meanwhile carry
// that guess's id, and are corrected by its error before they are sent.

import { newId } from "./ids.js";
import { recall, remember } from "./saved.js";

const JUMP_MS = 2000;
const KEPT_CORRECTIONS = 20;

let wallLead = Date.now() - performance.now();
let serverLead = wallLead + recall("clock-offset", 0);
let guess = newId();
let mayHaveSlept = document.hidden;

export function now() {
  noticeJump();
  return Math.round(performance.now() + serverLead);
}

export function stamp() {
  return { at: now(), guess };
}

/** What to add to a time that was stamped under this guess. */
export function correctionFor(guessId) {
  return new Map(recall("clock-corrections", [])).get(guessId) ?? 0;
}

/** How far the device's own clock is ahead of the server's. */
export const deviceError = () => Date.now() - now();

/** The server read its clock after `askedAt` and before now, which bounds the true time. */
export function learn(serverTime, askedAt) {
  const [earliest, roundTrip, estimate] = [Date.parse(serverTime), performance.now() - askedAt, now()];
  const fits = estimate >= earliest && estimate <= earliest + roundTrip;
  const error = fits ? 0 : Math.round(earliest + roundTrip / 2 - estimate);
  serverLead += error;
  if (guess && Math.abs(error) > JUMP_MS) {
    remember(
      "clock-corrections",
      [...recall("clock-corrections", []), [guess, error]].slice(-KEPT_CORRECTIONS),
    );
  }
  guess = null;
  remember("clock-offset", serverLead - wallLead);
}

/** Returns a function that gives the milliseconds since this call. Time asleep counts. */
export function stopwatch() {
  const [wall, monotonic] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - monotonic);
}

function noticeJump() {
  const jump = Date.now() - performance.now() - wallLead;
  if (Math.abs(jump) < JUMP_MS) return;
  wallLead += jump;
  // The monotonic clock stops in sleep on many devices. Any other jump is someone setting the clock.
  const slept = mayHaveSlept && jump > 0;
  if (slept) serverLead += jump;
  if (slept || !guess) guess = newId();
  remember("clock-offset", serverLead - wallLead);
}

document.addEventListener("visibilitychange", () => {
  noticeJump();
  mayHaveSlept = document.hidden;
});

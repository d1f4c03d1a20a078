// @ts-nocheck
// Empties the outbox. Every step is safe to repeat, so a lost answer or a second tab does no harm.

import { account, may, syncWithServer } from "../core/account.js";
import { ApiError, ignoreApiError, path, request } from "../core/api.js";
import { correctionFor } from "../core/clock.js";
import { iso } from "../core/format.js";
import { outbox, reportDelivery, retryDisk, revise, storedSteps, update } from "./outbox.js";
import { joinInstead, serverId } from "./sessions.js";

const RETRY_MS = 2000;
const TIMEOUT_MS = 8000;
const LOCK_WAIT_MS = 2000;
// A held button renews its release every second. One that stops doing so belonged to a page that is gone.
const HOLD_LAPSES_MS = 4000;
const TIMES = ["at", "started_at", "ended_at"];
const NOT_A_REFUSAL = [401, 408, 429];

let sending = false;
let askedMeanwhile = false;

export function startSending(scope) {
  scope.every(RETRY_MS, send);
  scope.every(RETRY_MS, retryDisk);
  scope.on(outbox, "added", send);
  scope.on(window, "online", send);
  scope.on(account, "login", send);
}

async function send() {
  askedMeanwhile = sending;
  if (sending) return;
  sending = true;
  try {
    const steps = await storedSteps();
    if (steps.length && may("observer") && !account.expired) await oneTabAtATime(sendReadySteps);
  } catch (error) {
    ignoreApiError(error);
  } finally {
    sending = false;
  }
  if (askedMeanwhile) send();
}

/** The lock keeps corrections in order. A suspended tab may hold it, so it is not waited for long. */
async function oneTabAtATime(work) {
  if (!navigator.locks) return work();
  try {
    return await navigator.locks.request(
      "wardcast-sender",
      { signal: AbortSignal.timeout(LOCK_WAIT_MS) },
      work,
    );
  } catch (error) {
    if (error instanceof DOMException) return work();
    throw error;
  }
}

async function sendReadySteps() {
  const failed = new Set();
  for (;;) {
    const steps = await storedSteps();
    const step = steps.find((one, index) => !failed.has(one.id) && isReady(one, steps.slice(0, index)));
    if (!step) return;
    try {
      await (step.guess ? settleTimes(step) : deliver(step));
    } catch (error) {
      // A step that makes the server fail must not hold back the others.
      if (error.status !== 500) throw error;
      failed.add(step.id);
    }
  }
}

function isReady(step, earlier) {
  if (step.refusal || (step.heldAt && Math.abs(Date.now() - step.heldAt) < HOLD_LAPSES_MS)) return false;
  return !earlier.some((other) => mustFollow(step, other));
}

function mustFollow(step, other) {
  if (other.session.id !== step.session.id) {
    const samePatient = other.session.patient_id === step.session.patient_id;
    return step.kind === "start" && other.kind === "end" && samePatient && !other.refusal;
  }
  if (other.kind === "start") return true;
  if (step.kind === "end") return other.kind === "record" && !other.refusal;
  return other.episode === step.episode && (other.kind === "record" || !other.refusal);
}

/** Stored before the first attempt, because a repeat must have the same content. */
async function settleTimes(step) {
  await syncWithServer();
  const shift = correctionFor(step.guess);
  const settle = (one) => ({ ...one, guess: null, body: mapTimes(one.body, (time) => time + shift) });
  await revise((steps) => steps.filter(({ guess }) => guess === step.guess).map(settle));
}

function mapTimes(body, change) {
  const changed = ([name, value]) => [name, TIMES.includes(name) && value != null ? change(value) : value];
  return Object.fromEntries(Object.entries(body).map(changed));
}

async function deliver(step) {
  try {
    reportDelivery(step, await transmit(step));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (step.kind === "start" && error.problem.session_id)
      joinInstead(step.session, error.problem.session_id);
    else if (!isMoot(step, error)) return update([{ ...step, refusal: error.message }]);
  }
  await update([], [step]);
}

function isRefusal(error) {
  if (!(error instanceof ApiError) || error.problem.code === "csrf") return false;
  return error.status >= 400 && error.status < 500 && !NOT_A_REFUSAL.includes(error.status);
}

/** What the step asks for has already happened: the session has ended, or the episode is gone. */
function isMoot({ kind, release }, { status }) {
  return (status === 409 && (kind === "end" || release)) || (status === 404 && kind === "retract");
}

function transmit({ kind, session, episode, body }) {
  const id = serverId(session.id);
  // This tablet meant to end a session of its own, not the one that turned out to be open.
  if (kind === "end" && id !== session.id) return null;
  const [method, url] = {
    start: ["POST", "/v1/sessions"],
    record: ["POST", path`/v1/sessions/${id}/onsets`],
    amend: ["PATCH", path`/v1/sessions/${id}/onsets/${episode}`],
    retract: ["DELETE", path`/v1/sessions/${id}/onsets/${episode}`],
    end: ["POST", path`/v1/sessions/${id}/end`],
  }[kind];
  return request(method, url, { body: kind === "retract" ? null : mapTimes(body, iso), timeout: TIMEOUT_MS });
}

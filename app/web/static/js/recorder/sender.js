// Empties the outbox. Every step is safe to repeat, so a lost answer or a second tab does no harm.

import { account, may, syncWithServer } from "../core/account.js";
import { ApiError, ignoreApiError } from "../core/api.js";
import { correctionFor } from "../core/clock.js";
import { isHeld } from "./actions.js";
import { awaitsPerson, meetOpenSession, setObstacle, yieldToCensus, yieldToSuccessor } from "./clashes.js";
import { startCalling } from "./help.js";
import { isOnset, outbox, reportDelivery, retryDisk, revise, storedSteps, update } from "./outbox.js";
import { isSameSession } from "./sessions.js";
import { mapTimes, transmit } from "./transmit.js";

const RETRY_MS = 2000;
const LOCK_WAIT_MS = 2000;
const NOT_A_REFUSAL = [401, 408, 429];

export function startSending(scope) {
  // Context has a lane of its own, so that no onset ever waits for it. So has a call for help.
  const lanes = [lane("wardcast-sender", false), lane("wardcast-context", true)];
  for (const send of lanes) {
    scope.every(RETRY_MS, send);
    scope.on(outbox, "added", send);
    scope.on(window, "online", send);
    scope.on(account, "login", send);
  }
  scope.every(RETRY_MS, retryDisk);
  startCalling(scope);
}

function lane(lock, forContext) {
  const isOurs = (step) => Boolean(step.context) === forContext;
  let sending = false;
  let askedMeanwhile = false;
  return async function send() {
    askedMeanwhile = sending;
    if (sending) return;
    sending = true;
    try {
      const steps = await storedSteps();
      if (!steps.length) outbox.serverFailing = false;
      if (steps.some(isOurs) && may("observer") && !account.expired)
        await oneTabAtATime(lock, () => sendReadySteps(isOurs));
    } catch (error) {
      ignoreApiError(error);
      if (!forContext) outbox.serverFailing = error.status === 503;
    } finally {
      sending = false;
    }
    if (askedMeanwhile) send();
  };
}

/** The lock keeps corrections in order. A suspended tab may hold it, so it is not waited for long. */
async function oneTabAtATime(lock, work) {
  if (!navigator.locks) return work();
  try {
    return await navigator.locks.request(lock, { signal: AbortSignal.timeout(LOCK_WAIT_MS) }, work);
  } catch (error) {
    if (error instanceof DOMException) return work();
    throw error;
  }
}

async function sendReadySteps(isOurs) {
  const failed = new Set();
  const obstructed = new Set();
  const sessionsRead = new Map();
  const isWorthTrying = (step) => isOurs(step) && !failed.has(step.id) && !obstructed.has(step.session.id);
  for (;;) {
    const steps = await storedSteps();
    const canGo = (step, index) => isWorthTrying(step) && isReady(step, steps.slice(0, index), steps);
    // A start goes first: the patient in front of the observer must not wait for another's backlog.
    const step = steps.find((one, index) => one.kind === "start" && canGo(one, index)) ?? steps.find(canGo);
    if (!step) return;
    try {
      if (step.guess) await settleTimes(step);
      else if (await deliver(step, sessionsRead)) continue;
      // The session's later entries would meet the same obstacle.
      else if (step.kind === "record") obstructed.add(step.session.id);
      else failed.add(step.id);
    } catch (error) {
      // A step that makes the server fail must not hold back the others.
      if (error.status !== 500) throw error;
      failed.add(step.id);
    }
  }
}

function isReady(step, earlier, all) {
  if (step.refusal || isHeld(step) || awaitsPerson(step, all)) return false;
  // A session's start may have been queued after its entries, when they were moved to it.
  const isItsStart = (other) =>
    other.kind === "start" && other !== step && other.session.id === step.session.id;
  return !all.some(isItsStart) && !earlier.some((other) => mustFollow(step, other));
}

function mustFollow(step, other) {
  if (step.episode) return other.episode === step.episode && (other.kind === "record" || !other.refusal);
  if (other.refusal || other.obstacle) return false;
  if (step.kind === "start")
    return other.kind === "end" && other.session.patient_id === step.session.patient_id;
  return (
    (isOnset(other) || other.kind === "handover") &&
    step.kind === "end" &&
    isSameSession(other.session, step.session)
  );
}

/** Stored before the first attempt, because a repeat must have the same content. */
async function settleTimes(step) {
  await syncWithServer();
  const shift = correctionFor(step.guess);
  const settle = (one) => ({ ...one, guess: null, body: mapTimes(one.body, (time) => time + shift) });
  await revise((steps) => steps.filter(({ guess }) => guess === step.guess).map(settle));
}

/** False if something stands in the step's way for now. */
async function deliver(step, sessionsRead) {
  try {
    if ((await yieldToSuccessor(step, sessionsRead)) || (await yieldToCensus(step))) return true;
    const answer = await transmit(step).catch((error) => {
      if (step.kind === "start" && error.problem?.session_id) return error;
      throw error;
    });
    if (answer instanceof ApiError) return await meetOpenSession(step, answer.problem);
    if (!step.context) outbox.serverFailing = false;
    reportDelivery(step, answer);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (!isMoot(step, error)) {
      if (error.status === 403) return setObstacle(step, { code: "forbidden" });
      await update([{ ...step, obstacle: null, refusal: error.message }]);
      return true;
    }
  }
  await update([], [step]);
  return true;
}

function isRefusal(error) {
  if (!(error instanceof ApiError) || error.problem.code === "csrf") return false;
  return error.status >= 400 && error.status < 500 && !NOT_A_REFUSAL.includes(error.status);
}

/** The session has ended or gone to another ward, the entry is gone, or the station gave that response. */
function isMoot({ kind, episode, release, body }, { status, problem }) {
  if (status === 403) return problem.code === "transferred" && !episode && kind !== "start";
  if (status === 409) return kind === "end" || kind === "handover" || Boolean(release || body.alert_id);
  return status === 404 && kind === "retract";
}

// Starting, handing over and ending sessions, as steps for the outbox. None of it needs the network.

import { stamp } from "../core/clock.js";
import { iso } from "../core/format.js";
import { newId } from "../core/ids.js";
import { announce } from "../core/scope.js";
import { forgetMadeHere, refusedEpisodes } from "./actions.js";
import { add, alter, newStep, outbox, stepsOf, stuckWith } from "./outbox.js";
import {
  isOver,
  isRecording,
  noteOwnHandover,
  noteSession,
  observerName,
  recording,
  setObserverName,
  setRecording,
} from "./sessions.js";

/** `choice` says what to do if the patient turns out to be observed: ask, take-over or transfer. */
function newSession(
  { patient_id, ward, second = false, observer = observerName() },
  { at, guess },
  choice = "ask",
) {
  const session = { id: newId(), patient_id, ward, observer, started_at: iso(at), ...(second && { second }) };
  add([newStep({ kind: "start", session, guess, choice, body: { ...session, started_at: at } })]);
  return session;
}

export function startSession(wanted, choice = "ask") {
  setRecording(newSession(wanted, stamp(), choice));
  navigator.storage?.persist?.();
}

/** With `pause`, the recorder stays on the patient. Returns the end's time. */
export function endSession(session, lastEpisodeAt = 0, pause = undefined) {
  const { at, guess } = stamp();
  const ended_at = Math.max(at, lastEpisodeAt, guess ? 0 : Date.parse(session.started_at));
  add([newStep({ kind: "end", session, guess, body: { ended_at, pause } })]);
  noteSession({ ...session, ended_at: iso(ended_at), pause });
  return { at: ended_at, guess };
}

export function pauseSession(session, lastEpisodeAt, pause) {
  setRecording({ ...session, ended_at: iso(endSession(session, lastEpisodeAt, pause).at), pause });
}

/** The next session starts at the very moment that this one ends, and continues it. */
export function rollOver(session, lastEpisodeAt) {
  setRecording(newSession(session, endSession(session, lastEpisodeAt)));
}

/** Starts the session after one that is over, with the entries that came too late for it. */
export function carryOn(session) {
  const tooLate = refusedEpisodes(session, Date.parse(session.ended_at ?? session.started_at));
  if (tooLate.length) moveToNewSession(tooLate);
  else startSession({ ...session, observer: session.relieved ? observerName() : session.observer });
}

export function handOver(session, observer) {
  setObserverName(observer);
  forgetMadeHere();
  if (!isOver(session)) {
    const { at, guess } = stamp();
    const body = { id: newId(), at: Math.max(at, guess ? 0 : Date.parse(session.started_at)), observer };
    noteOwnHandover(body.id);
    add([newStep({ kind: "handover", session, guess, body })]);
  }
  setRecording({ ...session, observer, relieved: false });
}

/** Moves episodes to a session that starts with the first of them. */
export function moveToNewSession(onsets, second = onsets[0].session.second) {
  const from = onsets[0].session;
  const moving = onsets.flatMap(stuckWith);
  const times = moving.flatMap(({ body }) => [body.at, body.ended_at]).filter(Boolean);
  const session = newSession({ ...from, second }, { at: Math.min(...times), guess: null });
  const steps = moving.map((step) => newStep({ ...step, session, refusal: null, obstacle: null }));
  // A recorder that has gone on to another patient, or has been relieved, stays as it is.
  const present = recording();
  const goesOn =
    present?.patient_id === from.patient_id &&
    !present.relieved &&
    Boolean(present.second) === Boolean(second);
  if (!goesOn) steps.push(newStep({ kind: "end", session, body: { ended_at: Math.max(...times) } }));
  add(steps, moving);
  if (goesOn) setRecording(session);
}

/** Lets steps that waited under an obstacle go on, as a person has chosen. */
export async function choose(steps, choice) {
  await alter(steps, () => ({ choice, obstacle: null }));
  announce(outbox, "added");
}

/** Changes a session that the server has not taken, such as its patient or that it is a second observer's. */
export async function redirect(session, changes) {
  await alter(stepsOf(session), (step) => ({
    session: { ...step.session, ...changes },
    ...(step.kind === "start" && { body: { ...step.body, ...changes }, choice: "ask", obstacle: null }),
  }));
  if (isRecording(session)) setRecording({ ...recording(), ...changes });
  else noteSession({ ...session, ...changes });
  announce(outbox, "added");
}

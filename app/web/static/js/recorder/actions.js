// What an observer can do, each as steps for the outbox. None of it needs the network.

import { stamp } from "../core/clock.js";
import { iso } from "../core/format.js";
import { newId } from "../core/ids.js";
import { add, newStep, outbox, refusedSteps, stuckWith, update } from "./outbox.js";
import { recording, serverId, setRecording } from "./sessions.js";

const TAP_MS = 400;
const RENEW_MS = 1000;
const CLOCK_SLACK_MS = 2000;

function newSession(patient_id, ward, { at, guess }) {
  const session = { id: newId(), patient_id, ward, started_at: iso(at) };
  add([newStep({ kind: "start", session, guess, body: { ...session, started_at: at } })]);
  return session;
}

export function startSession(patient_id, ward) {
  setRecording(newSession(patient_id, ward, stamp()));
  navigator.storage?.persist?.();
  return recording();
}

export function endSession(session, lastEpisodeAt = 0) {
  const { at, guess } = stamp();
  const ended_at = Math.max(at, lastEpisodeAt, guess ? 0 : Date.parse(session.started_at));
  setRecording(null);
  return add([newStep({ kind: "end", session, guess, body: { ended_at } })]);
}

/** Records the onset now. Returns the episode's id and `release`, which ends it. */
export function press(session, behavior) {
  const pressedAt = performance.now();
  const { at: stamped, guess } = stamp();
  // Two devices' clocks never agree exactly, and a tap cannot come before its session.
  const early = Date.parse(session.started_at) - stamped;
  const at = early > 0 && early < CLOCK_SLACK_MS ? stamped + early : stamped;
  const about = { session, episode: newId(), guess };
  const ending = () => {
    const held = Math.round(performance.now() - pressedAt);
    return { ...about, kind: "amend", release: true, body: { ended_at: held < TAP_MS ? at : at + held } };
  };

  // The release is stored with the press and kept up to date, in case the page dies in mid-hold.
  const onset = newStep({
    ...about,
    kind: "record",
    body: { id: about.episode, behavior, at, ongoing: true },
  });
  const fallback = newStep({ ...ending(), heldAt: Date.now() });
  add([onset, fallback]);
  const renewal = setInterval(() => update([{ ...fallback, ...ending(), heldAt: Date.now() }]), RENEW_MS);
  return {
    episode: about.episode,
    release() {
      clearInterval(renewal);
      add([{ ...fallback, ...ending(), heldAt: null }]);
    },
  };
}

export function correct(session, episode, body) {
  const unsent = outbox.steps.find((step) => step.kind === "record" && step.episode === episode);
  if (!unsent?.refusal)
    return add([newStep({ kind: "amend", session, episode, body, guess: unsent?.guess })]);
  // The server has nothing to amend, so the entry is sent again as corrected.
  const earlier = stuckWith(unsent);
  const whole = Object.assign({}, ...earlier.map((step) => step.body), body);
  return add([newStep({ ...unsent, body: whole, refusal: null })], earlier);
}

/** An unanswered entry may have reached the server, so it is sent and then retracted, never just dropped. */
export function retract(session, episode) {
  const refused = refusedSteps().filter((step) => step.episode === episode);
  return add([newStep({ kind: "retract", session, episode, body: {} })], refused.flatMap(stuckWith));
}

export function tryAgain(refused) {
  return add(refused.map((step) => ({ ...step, refusal: null })));
}

export function discard(refused) {
  return update([], stuckWith(refused));
}

/** The episodes of a session that were refused, from a moment on. */
export function refusedEpisodes(session, since) {
  const ofSession = (step) => step.kind === "record" && serverId(step.session.id) === serverId(session.id);
  return refusedSteps().filter((step) => ofSession(step) && step.body.at >= since);
}

/** Moves refused episodes to a session that starts with the first of them, or to the one that is open. */
export function moveToNewSession(refused) {
  const { patient_id, ward } = refused[0].session;
  const moving = refused.flatMap(stuckWith);
  const times = moving.flatMap(({ body }) => [body.at, body.ended_at]).filter(Boolean);
  const session = newSession(patient_id, ward, { at: Math.min(...times), guess: null });
  const steps = moving.map((step) => newStep({ ...step, session, refusal: null }));
  // A recorder that has gone on to another patient must stay with them.
  if (recording()?.patient_id === patient_id) setRecording(session);
  else steps.push(newStep({ kind: "end", session, body: { ended_at: Math.max(...times) } }));
  add(steps, moving);
  return session;
}

// What an observer can do with entries, each as steps for the outbox. None of it needs the network.

import { now, stamp } from "../core/clock.js";
import { newId } from "../core/ids.js";
import { recall, remember } from "../core/saved.js";
import { add, isOnset, newStep, outbox, refusedSteps, stuckWith, update } from "./outbox.js";
import { isSameSession } from "./sessions.js";

const TAP_MS = 400;
const RENEW_MS = 1000;
const CLOCK_SLACK_MS = 2000;
// A held button renews its release every second. One that stops doing so belonged to a page that is gone.
const HOLD_LAPSES_MS = 4000;
// An episode that was tapped to start outlasts a reload.
const LATCH_LAPSES_MS = 20_000;
const UNDOABLE = 200;

// These never lapse, even if the clock jumps or the page is slow to renew them.
const heldHere = new Set();
const thisTab = recall("tab", newId(), "sessionStorage");
remember("tab", thisTab, "sessionStorage");

/** The ids of the entries that the present observer made on this device, oldest first. */
export const madeHere = () => recall("made-here", []);
export const forgetMadeHere = () => remember("made-here", []);
const noteMadeHere = (id) => remember("made-here", [...madeHere(), id].slice(-UNDOABLE));

export function isHeld({ id, heldAt, latch }) {
  const isRenewed = Math.abs(Date.now() - heldAt) < (latch ? LATCH_LAPSES_MS : HOLD_LAPSES_MS);
  return Boolean(heldAt) && (heldHere.has(id) || isRenewed);
}

/** The four classes are sent without a name. */
export const asBehavior = ({ name, counts_as }) => ({
  behavior: counts_as,
  ...(name !== counts_as && { name }),
});

/** Records an onset at `pressedAt` on the page's clock, and returns its hold. */
export function press(session, term, pressedAt, latched) {
  const { at: present, guess } = stamp();
  const stamped = present - Math.round(performance.now() - pressedAt);
  // Two devices' clocks never agree exactly, and a tap cannot come before its session.
  const early = Date.parse(session.started_at) - stamped;
  const at = early > 0 && early < CLOCK_SLACK_MS ? stamped + early : stamped;
  const about = { session, episode: newId(), guess };
  const body = { id: about.episode, ...asBehavior(term), at, ongoing: true };
  const onset = newStep({ ...about, kind: "record", body });
  // The release is stored with the press and kept up to date, in case the page dies in mid-hold.
  const release = newStep({
    ...about,
    kind: "amend",
    release: true,
    body: { ended_at: at },
    heldAt: Date.now(),
    latch: latched ? { tab: thisTab, name: term.name, at } : null,
  });
  noteMadeHere(about.episode);
  add([onset, release]);
  return hold(release, at, pressedAt);
}

/** Takes up an episode that was tapped to start before a reload, if there is one. */
export function resumeHold(session, term) {
  const isOurs = ({ latch }) => latch?.tab === thisTab && latch.name === term.name;
  const release = outbox.steps.find(
    (step) => isOurs(step) && isHeld(step) && isSameSession(step.session, session),
  );
  if (!release) return null;
  const { at } = release.latch;
  return hold({ ...release, guess: stamp().guess }, at, performance.now() - Math.max(0, now() - at));
}

function hold(release, at, pressedAt) {
  let { session } = release;
  function ending(endedAt, heldAt) {
    const held = Math.round(endedAt - pressedAt);
    session = outbox.steps.find(({ id }) => id === release.id)?.session ?? session; // it may have been moved
    return { ...release, session, body: { ended_at: held < TAP_MS ? at : at + held }, heldAt };
  }
  heldHere.add(release.id);
  const renewal = setInterval(() => update([ending(performance.now(), Date.now())]), RENEW_MS);
  return {
    episode: release.episode,
    pressedAt,
    release(releasedAt = performance.now()) {
      clearInterval(renewal);
      heldHere.delete(release.id);
      add([ending(releasedAt, null)]);
    },
  };
}

/** Records a cue, the start of a state, or a response. */
export function recordContext(session, term, fields = {}) {
  const { at, guess } = stamp();
  const body = { id: newId(), name: term.name, at, ...fields };
  const about = { session, episode: body.id, context: term.kind, guess: "at" in fields ? null : guess };
  noteMadeHere(body.id);
  return add([newStep({ ...about, kind: "record", body })]);
}

export function endState(session, entry) {
  const { at, guess } = stamp();
  const body = { ended_at: Math.max(at, entry.at) };
  return add([
    newStep({ kind: "amend", session, episode: entry.id, context: "state", release: true, guess, body }),
  ]);
}

export function correct(session, { id, kind: context }, body) {
  const unsent = outbox.steps.find((step) => step.kind === "record" && step.episode === id);
  if (!unsent?.refusal)
    return add([newStep({ kind: "amend", session, episode: id, context, body, guess: unsent?.guess })]);
  // The server has nothing to amend, so the entry is sent again as corrected.
  const earlier = stuckWith(unsent);
  const whole = Object.assign({}, ...earlier.map((step) => step.body), body);
  return add([newStep({ ...unsent, body: whole, refusal: null })], earlier);
}

/** An unanswered entry may have reached the server, so it is sent and then retracted, never just dropped. */
export function retract(session, { id, kind: context = undefined }) {
  const unwanted = (step) => step.episode === id && (step.refusal || step.obstacle?.code === "relieved");
  const step = newStep({ kind: "retract", session, episode: id, context, body: {} });
  return add([step], outbox.steps.filter(unwanted).flatMap(stuckWith));
}

export function tryAgain(refused) {
  return add(refused.map((step) => ({ ...step, refusal: null })));
}

export function discard(refused) {
  return update([], stuckWith(refused));
}

/** The episodes of a session that were refused, from a moment on. */
export function refusedEpisodes(session, since) {
  const ofSession = (step) => isOnset(step) && isSameSession(step.session, session);
  return refusedSteps().filter((step) => ofSession(step) && step.body.at >= since);
}

// What this device still has to tell the server, as steps in order. Tabs share it.
//
// A step is {id, order, kind, session, episode?, body, guess?, heldAt?, context?, refusal?, obstacle?}.
// `kind` is start, handover or end for a session, and record, amend or retract for an entry. `episode` is the
// entry's id, and `context` marks a cue, state or response. A refusal is the server's no. An obstacle is
// something that may pass, or that a person must decide: see clashes.js.
// A step leaves only once the server has taken it, or by a person's choice.

import { newId } from "../core/ids.js";
import { announce } from "../core/scope.js";
import { isSameSession } from "./sessions.js";
import { hasUnwritten, readSteps, writeSteps } from "./storage.js";

/** Announces "change", "added" once new steps are stored, and "delivered" with the server's answer. */
export const outbox = Object.assign(new EventTarget(), {
  steps: [],
  loaded: false,
  diskFailing: false,
  serverFailing: false,
});

const otherTabs = new BroadcastChannel("wardcast-outbox");
const beingWritten = new Set();
let stored = [];
let lastOrder = 0;
let turn = Promise.resolve();

export function newStep(fields) {
  lastOrder = Math.max(lastOrder + 1, Date.now());
  return { ...fields, id: newId(), order: lastOrder };
}

/** The screen shows the steps at once. They are sent only after the write. */
export async function add(steps, gone = []) {
  for (const step of steps) beingWritten.add(step);
  publish();
  await update(steps, gone);
  announce(outbox, "added");
}

export const update = (steps, gone = []) => inTurn(() => write(steps, gone));

/** Stores `change(steps)` and deletes `gone`, with nothing else from this tab in between. */
export const revise = (change, gone = []) => inTurn(async () => write(change(await load()), gone));

/** Changes these steps as they are stored now, so that it brings back none that has left. */
export function alter(steps, change) {
  const ids = new Set(steps.map(({ id }) => id));
  return revise((all) => all.filter(({ id }) => ids.has(id)).map((step) => ({ ...step, ...change(step) })));
}

export const stepsOf = (session) => outbox.steps.filter((step) => isSameSession(step.session, session));
export const isOnset = (step) => step.kind === "record" && !step.context;

/** Tries the disk again, if it has failed. */
export const retryDisk = () => outbox.diskFailing && update([]);

/** Other tabs hear of it too, as they may be showing the same session. */
export function reportDelivery(step, answer) {
  otherTabs.postMessage({ step, answer });
  outbox.dispatchEvent(new CustomEvent("delivered", { detail: { step, answer } }));
}

/** The stored steps, with those of other tabs. */
export const storedSteps = () => inTurn(load);

/** The steps that cannot go on until a person deals with this refused one, itself included. */
export function stuckWith(refused) {
  const follows = (step) =>
    refused.kind === "start" || (refused.kind === "record" && step.episode === refused.episode);
  return outbox.steps.filter(
    (step) => step.id === refused.id || (step.session.id === refused.session.id && follows(step)),
  );
}

export const refusedSteps = () => outbox.steps.filter((step) => step.refusal);

/** A press and its release are one entry. */
export function waitingCount() {
  const stuck = new Set(refusedSteps().flatMap(stuckWith));
  const waiting = outbox.steps.filter((step) => !step.heldAt && !stuck.has(step));
  return new Set(waiting.map((step) => step.episode ?? step.id)).size;
}

/** @returns {Promise<any>} */
function inTurn(work) {
  const result = turn.then(work);
  turn = result.catch(() => {});
  return result;
}

async function write(steps, gone) {
  outbox.diskFailing = !(await writeSteps(steps, gone));
  await load(steps);
  otherTabs.postMessage(null);
}

async function load(justWritten = []) {
  stored = await readSteps();
  outbox.loaded = true;
  for (const step of justWritten) beingWritten.delete(step);
  lastOrder = Math.max(lastOrder, stored.at(-1)?.order ?? 0);
  publish();
  return stored;
}

function publish() {
  outbox.steps = [...new Map([...stored, ...beingWritten].map((step) => [step.id, step])).values()];
  announce(outbox);
}

otherTabs.onmessage = ({ data }) => {
  if (data) outbox.dispatchEvent(new CustomEvent("delivered", { detail: data }));
  else storedSteps();
};
window.addEventListener("beforeunload", (event) => {
  if (hasUnwritten()) event.preventDefault();
});

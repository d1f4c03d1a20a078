// Calls for help. They never wait in the outbox, and are kept on the device until they are over.
//
// A call is {id, session, at, failed?, alert?, watched?, heardAt?}. It has got through once it has an alert.

import { ignoreApiError, path, poll, post, request } from "../core/api.js";
import { now } from "../core/clock.js";
import { MINUTE } from "../core/format.js";
import { newId } from "../core/ids.js";
import { recall, remember } from "../core/saved.js";
import { announce } from "../core/scope.js";
import { outbox, storedSteps } from "./outbox.js";
import { serverId } from "./sessions.js";

const RETRY_MS = 1000;
const TIMEOUT_MS = 4000;
// After this a call is sent only if a person calls again: staff must not run to something long over.
const OUTDATED_MS = 2 * MINUTE;

/** Announces "change", and "ended" with a help alert that is over. */
export const helpNews = new EventTarget();

export const calls = () => recall("help-calls", []);
export const callFor = (patient) => calls().find(({ session }) => session.patient_id === patient);
export const isOutdated = (call) => !call.alert && Math.abs(now() - call.at) > OUTDATED_MS;

export function startCalling(scope) {
  const pursueAll = () => Promise.all(calls().map(pursue));
  scope.every(RETRY_MS, pursueAll);
}

export function callForHelp(session) {
  const call = { id: newId(), session, at: now() };
  store(session.patient_id, call);
  return pursue(call);
}

export const dropCall = (call) => store(call.session.patient_id, null);

export async function endCall(call) {
  note(call, { alert: await post(path`/v1/alerts/${call.alert.id}/resolve`) });
}

/** From the server's other answers, which also know of a call whose answer was lost, or that a colleague made. */
export function hearOfHelp(session, { help, watched }) {
  const call = callFor(session.patient_id);
  // It must be sent all the same, to ask again for an alert that was answered long ago.
  if (call && !call.alert && !isOutdated(call)) return;
  if (help && !recall("help-ended", []).includes(help.id) && call?.alert?.id !== help.id)
    store(session.patient_id, { id: help.id, session, at: now(), alert: help, watched, heardAt: now() });
  else if (call?.alert && watched != null) note(call, { watched });
}

async function pursue(call) {
  if (isOutdated(call)) return;
  try {
    if (call.alert)
      return note(call, { alert: await poll(path`/v1/alerts/${call.alert.id}`), heardAt: now() });
    if (!outbox.loaded) await storedSteps();
    const id = reachableSession(call.session);
    if (!id) return;
    const options = { body: { id: call.id }, timeout: TIMEOUT_MS };
    note(call, { ...(await request("POST", path`/v1/sessions/${id}/help`, options)), heardAt: now() });
  } catch (error) {
    ignoreApiError(error);
    // The patient was erased, or has gone to a ward that this device cannot see.
    if (call.alert && [403, 404].includes(error.status)) dropCall(call);
    else note(call, { failed: true });
  }
}

/** While this session's start is waiting, any other of the patient on this ward will do. */
function reachableSession(session) {
  const startOf = ({ id }) => outbox.steps.find((step) => step.kind === "start" && step.session.id === id);
  const start = startOf(session);
  if (!start) return serverId(session.id);
  if (start.obstacle) return start.obstacle.code === "observed" ? start.obstacle.id : null;
  const isEarlier = (other) =>
    other.patient_id === session.patient_id && other.ward === session.ward && !startOf(other);
  const earlier = outbox.steps.map((step) => step.session).find(isEarlier);
  return earlier && serverId(earlier.id);
}

function note({ id, session }, news) {
  const call = callFor(session.patient_id);
  if (call?.id !== id) return;
  if (news.alert?.state !== "resolved") return store(session.patient_id, { ...call, ...news });
  // An answer that was already under way may still have it as unresolved.
  remember("help-ended", [news.alert.id]);
  dropCall(call);
  helpNews.dispatchEvent(new CustomEvent("ended", { detail: news.alert }));
}

function store(patient, call) {
  const others = calls().filter(({ session }) => session.patient_id !== patient);
  remember("help-calls", call ? [...others, call] : others);
  announce(helpNews);
}

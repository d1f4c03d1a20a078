// What the sender does on finding that somebody else observes the patient.
//
// It settles what is plain by itself. Otherwise the steps wait under an obstacle, whose `code` is:
//   observed    another observer has the patient's session open, and a person must choose
//   other_ward  that session is on another ward
//   relieved    the entry was made after someone took over, and a person must choose
//   forbidden   this login may not record on the session's ward

import { path, request } from "../core/api.js";
import { now } from "../core/clock.js";
import { MINUTE, SECOND, iso } from "../core/format.js";
import { newId } from "../core/ids.js";
import { alter, isOnset, newStep, outbox, reportDelivery, revise, stepsOf, update } from "./outbox.js";
import { joinInstead, noteOwnHandover, serverId, wasTakenOver } from "./sessions.js";
import { TIMEOUT_MS, readSession, transmit } from "./transmit.js";

// Five missed contacts. Entries must not wait for a choice while nobody else can raise an alert.
const GONE_AFTER_MS = 15 * SECOND;
// A fresher entry was made while the recorder would have known of a handover, so it goes without asking.
const LIVE_MS = 5 * SECOND;

export const endOf = (session, steps = outbox.steps) =>
  steps.find((step) => step.kind === "end" && step.session.id === session.id);

/** A start is tried again while its session runs, as the other observer may leave. */
export function awaitsPerson({ obstacle, session }, steps) {
  return obstacle?.code === "relieved" || (obstacle?.code === "observed" && Boolean(endOf(session, steps)));
}

export async function setObstacle(step, obstacle) {
  // A person may have chosen while the request was under way.
  const isAsSent = (stored) => stored.choice === step.choice && stored.body.second === step.body.second;
  if (JSON.stringify(step.obstacle) !== JSON.stringify(obstacle))
    await alter([step], (stored) => isAsSent(stored) && { obstacle });
  return false;
}

/** Deals with a start that met the patient's open session. False if it must wait. */
export async function meetOpenSession(start, problem) {
  const end = endOf(start.session);
  const elsewhere = problem.code === "other_ward";
  const obstacle = {
    code: elsewhere ? "other_ward" : "observed",
    ward: problem.ward,
    id: problem.session_id,
  };
  if (elsewhere && end) return storeAsPast(start, end.body.ended_at);
  if (elsewhere && !problem.ward) return setObstacle(start, obstacle);
  const open = await readSession(problem.session_id);
  const [ours, theirs] = [start.body.started_at, Date.parse(open.started_at)];
  if (end && end.body.ended_at <= theirs) return storeAsPast(start, end.body.ended_at);
  const earlier = stepsOf(start.session).filter((step) => isOnset(step) && step.body.at < theirs);
  if (ours < theirs && (earlier.length || theirs - ours > MINUTE)) return splitAt(start, theirs, earlier);

  if (elsewhere) {
    if (start.choice !== "transfer") return setObstacle(start, { ...obstacle, observer: open.observer });
    const { patient_id, ward } = start.session;
    await request("PUT", path`/v1/patients/${patient_id}`, { body: { ward }, timeout: TIMEOUT_MS });
  }
  const lastContact = Date.parse(open.last_contact_at ?? open.started_at);
  const isAlone = end ? lastContact <= ours : now() - lastContact > GONE_AFTER_MS;
  // The first release had no `choice`, and always joined.
  const isSettled = start.choice !== "ask" || isAlone;
  if (!isSettled) return setObstacle(start, { ...obstacle, observer: open.observer });
  // Whoever has finished already must not relieve a colleague who is still there.
  const takesOver = start.choice && !(end && start.choice !== "take-over");
  if (takesOver && !(await takeOver(start, open))) return false;
  joinInstead(start.session, open.id);
  reportDelivery(start, null);
  await update([], [start]);
  return true;
}

async function takeOver({ session, body }, open) {
  noteOwnHandover(session.id);
  const at = Math.max(body.started_at, Date.parse(open.started_at));
  try {
    await transmit({
      kind: "handover",
      session: open,
      body: { id: session.id, at, observer: body.observer },
    });
    return true;
  } catch (error) {
    if (error.status === 409) return false; // it has just ended, so the start will do
    throw error;
  }
}

/** A start admits the patient to its ward, which a session that is over must not do if they have left since. */
export async function yieldToCensus(step) {
  const end =
    step.kind === "start" && !step.body.ended_at && step.choice !== "transfer" && endOf(step.session);
  if (!end) return false;
  const { patient_id, ward } = step.session;
  const hasLeft = await request("GET", path`/v1/patients/${patient_id}`, { timeout: TIMEOUT_MS }).then(
    (patient) =>
      patient.admitted ? patient.ward !== ward : Date.parse(patient.discharged_at) > step.body.started_at,
    (error) => {
      if (![403, 404].includes(error.status)) throw error;
      return error.status === 403;
    },
  );
  return hasLeft && storeAsPast(step, end.body.ended_at);
}

async function storeAsPast(start, ended_at) {
  if (start.body.ended_at) return false;
  await alter([start], ({ body }) => ({ body: { ...body, ended_at }, obstacle: null }));
  return true;
}

/** What was observed here before the open session began becomes a session of its own. */
async function splitAt(start, moment, earlier) {
  const session = { ...start.session, id: newId() };
  const past = newStep({ kind: "start", session, body: { ...start.body, id: session.id, ended_at: moment } });
  const episodes = new Set(earlier.map(({ episode }) => episode));
  await revise((steps) => [
    past,
    ...steps.filter(({ episode }) => episodes.has(episode)).map((step) => ({ ...step, session })),
    {
      ...start,
      // A choice was about whoever observed then, not about this later session.
      choice: start.choice && "ask",
      session: { ...start.session, started_at: iso(moment) },
      body: { ...start.body, started_at: moment },
    },
  ]);
  return true;
}

/** A tablet that was relieved while offline must neither end the session nor double its onsets. True if it yields. */
export async function yieldToSuccessor(step, sessionsRead) {
  const isLate = isOnset(step) && !step.choice && now() - step.body.at > LIVE_MS;
  if (step.session.second || !(isLate || step.kind === "end")) return false;
  const id = serverId(step.session.id);
  if (!sessionsRead.has(id) || step.kind === "end") sessionsRead.set(id, await readUnlessMoved(id));
  const session = sessionsRead.get(id);
  if (!wasTakenOver(session)) return false;
  if (step.kind === "end") {
    await update([], [step]);
    return true;
  }
  const since = Date.parse(session.handed_over_at);
  if (!(step.body.at > since)) return false;
  const doubles = stepsOf(step.session).filter((one) => isOnset(one) && !one.choice && one.body.at > since);
  await alter(doubles, () => ({ obstacle: { code: "relieved", observer: session.observer } }));
  return true;
}

/** A ward that the patient has left cannot read the session, but may still deliver what it saw. */
function readUnlessMoved(id) {
  return readSession(id).catch((error) => {
    if (error.status !== 403) throw error;
    return {};
  });
}

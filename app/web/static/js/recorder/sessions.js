// The session that this device is recording, and what it remembers of its earlier ones.

import { account } from "../core/account.js";
import { recall, remember } from "../core/saved.js";
import { announce } from "../core/scope.js";

const KEPT = 50;
const FIELDS = [
  ...["id", "patient_id", "ward", "started_at", "ended_at", "observer", "second"],
  ...["pause", "abandoned", "cut_off", "void", "missing", "relieved"],
];

/** Announces "change" when the recording, or anything about it, changes. */
export const recordingNews = new EventTarget();

// Each tab keeps its own, so that a reload never changes the patient. A new tab takes up the latest.
let current = recall("recording", recall("recording", {}), "sessionStorage");
remember("recording", current, "sessionStorage");

export const recording = () => (current.id ? current : null);
export const isRecording = (session) => Boolean(current.id) && isSameSession(current, session);
export const isOver = (session) => Boolean(session.ended_at || session.missing || session.void);

export function setRecording(session) {
  const next = Object.fromEntries(FIELDS.map((name) => [name, session?.[name] ?? undefined]));
  if (JSON.stringify(next) === JSON.stringify(current)) return;
  current = next;
  for (const area of ["localStorage", "sessionStorage"]) remember("recording", current, area);
  if (session) noteSession(current);
  announce(recordingNews);
}

/** The sessions that were recorded here, oldest first, as they were last known. */
export const recentSessions = () => recall("recent-sessions", []);

export function noteSession(session) {
  const others = recentSessions().filter((other) => !isSameSession(other, session));
  remember("recent-sessions", [...others, session].slice(-KEPT));
}

/** A session that was started here becomes the one that the patient turned out to have open. */
export function joinInstead(session, openId) {
  append("joined", [session.id, openId]);
}

export const serverId = (id) => new Map(recall("joined", [])).get(id) ?? id;
export const isSameSession = (a, b) => a.id === b.id || serverId(a.id) === serverId(b.id);

// Tablets may share a token, so only a handover's id tells whose turn it is.
export const noteOwnHandover = (id) => append("handovers", id);
export const isOwnHandover = (id) => recall("handovers", []).includes(id);
export const wasTakenOver = ({ handover_id }) => Boolean(handover_id) && !isOwnHandover(handover_id);

/** The names that observers have given under this login, the latest last. */
export const observerNames = () => recall("observers", {})[account.me?.name] ?? [];
export const observerName = () => observerNames().at(-1) ?? account.me?.name;

export function setObserverName(name) {
  const names = [...observerNames().filter((other) => other !== name), name];
  remember("observers", { [account.me.name]: names.slice(-KEPT) });
}

function append(list, item) {
  remember(list, [...recall(list, []), item].slice(-KEPT));
}

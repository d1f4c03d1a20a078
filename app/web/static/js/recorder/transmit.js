// The request that each kind of step stands for.

import { path, request } from "../core/api.js";
import { iso } from "../core/format.js";
import { isOwnHandover, serverId } from "./sessions.js";

export const TIMEOUT_MS = 8000;
const TIMES = ["at", "started_at", "ended_at"];

export function mapTimes(body, change) {
  const changed = ([name, value]) => [name, TIMES.includes(name) && value != null ? change(value) : value];
  return Object.fromEntries(Object.entries(body).map(changed));
}

export async function transmit({ kind, session, body, episode = null, context = false }) {
  const id = serverId(session.id);
  // This tablet meant to end a session of its own, not one that turned out to be open and that it never took over.
  if (kind === "end" && id !== session.id && !isOwnHandover(session.id)) return null;
  const entries = context
    ? path`/v1/patients/${session.patient_id}/context`
    : path`/v1/sessions/${id}/onsets`;
  const [method, url] = {
    start: ["POST", "/v1/sessions"],
    handover: ["POST", path`/v1/sessions/${id}/handover`],
    end: ["POST", path`/v1/sessions/${id}/end`],
    record: ["POST", entries],
    amend: ["PATCH", entries + path`/${episode}`],
    retract: ["DELETE", entries + path`/${episode}`],
  }[kind];
  // Context names its session, so that it follows if that is moved or voided.
  const sent = { ...mapTimes(body, iso), ...(context && kind === "record" && { session_id: id }) };
  return request(method, url, { body: kind === "retract" ? null : sent, timeout: TIMEOUT_MS });
}

export const readSession = (id) => request("GET", path`/v1/sessions/${id}`, { timeout: TIMEOUT_MS });

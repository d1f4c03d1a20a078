// The session that this device is recording, as {id, patient_id, ward, started_at}.

import { recall, remember } from "../core/saved.js";

const KEPT_JOINS = 50;

// Each tab keeps its own, so that a reload never changes the patient. A new tab takes up the latest.
let current = recall("recording", recall("recording", {}), "sessionStorage");
remember("recording", current, "sessionStorage");

export const recording = () => (current.id ? current : null);

export function setRecording(session) {
  const { id, patient_id, ward, started_at } = session ?? {};
  current = { id, patient_id, ward, started_at };
  for (const area of ["localStorage", "sessionStorage"]) remember("recording", current, area);
}

/** A session that was started here becomes the one that the patient turned out to have open. */
export function joinInstead(session, openId) {
  remember("joined", [...recall("joined", []), [session.id, openId]].slice(-KEPT_JOINS));
}

export const serverId = (id) => new Map(recall("joined", [])).get(id) ?? id;

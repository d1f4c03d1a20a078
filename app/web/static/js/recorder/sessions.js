// The session that this device is recording, as {id, patient_id, ward, started_at}.

import { recall, remember } from "../core/saved.js";

const KEPT_JOINS = 50;

export const recording = () => recall("recording");

export function setRecording(session) {
  const { id, patient_id, ward, started_at } = session ?? {};
  remember("recording", session && { id, patient_id, ward, started_at });
}

/** A session that was started here becomes the one that the patient turned out to have open. */
export function joinInstead(session, openId) {
  remember("joined", [...recall("joined", []), [session.id, openId]].slice(-KEPT_JOINS));
}

export const serverId = (id) => new Map(recall("joined", [])).get(id) ?? id;

// The patients whom this login can see, as last read, so that picking works offline.

import { allItems, ignoreApiError, path, poll, request, withQuery } from "../core/api.js";
import { recall } from "../core/saved.js";
import { cache, cached } from "./cache.js";
import { skeleton } from "./likeness.js";
import { outbox } from "./outbox.js";

const LOOK_UP_MS = 2000;
// A unit's former patients are many, and the server is asked about them whenever it can be reached.
const MOST_FORMER = 500;

export const patientNamed = (id) => census().find(({ patient_id }) => patient_id === id);

/** With those who were admitted here while offline. */
export function census() {
  const read = lastRead();
  const isNew = ({ kind, session }) =>
    kind === "start" && !read.some(({ patient_id }) => patient_id === session.patient_id);
  const added = outbox.steps
    .filter(isNew)
    .map(({ session: { patient_id, ward } }) => ({ patient_id, ward, admitted: true }));
  return [...read, ...new Map(added.map((patient) => [patient.patient_id, patient])).values()];
}

function lastRead() {
  // The first release kept only the ids, by ward.
  const ofWard = ([ward, ids]) => ids.map((patient_id) => ({ patient_id, ward, admitted: true }));
  return cached("census", "all") ?? Object.entries(recall("patients", {})).flatMap(ofWard);
}

export async function readCensus(withFormer) {
  const read = await allItems("/v1/patients", withFormer ? {} : { admitted: true }, poll);
  const ids = new Set(read.map(({ patient_id }) => patient_id));
  const gone = withFormer ? [] : lastRead().filter(({ patient_id }) => !ids.has(patient_id));
  keep([...read, ...gone.map((patient) => ({ ...patient, admitted: false, open_session_id: null }))]);
}

export async function readPatient(id) {
  const patient = await poll(path`/v1/patients/${id}`);
  if (patient.patient_id === id) keep([patient, ...lastRead().filter(({ patient_id }) => patient_id !== id)]);
}

/** The patient with this id, if any, and those whose ids look like it. The server is asked, but not waited for long. */
export async function lookUp(id) {
  const url = withQuery("/v1/patients", { resembling: id });
  const answer = await request("GET", url, { timeout: LOOK_UP_MS }).catch(ignoreApiError);
  const found = answer?.items ?? census().filter(({ patient_id }) => skeleton(patient_id) === skeleton(id));
  const isExact = ({ patient_id }) => patient_id === id;
  return { patient: found.find(isExact), alike: found.filter((patient) => !isExact(patient)) };
}

function keep(patients) {
  const former = patients
    .filter(({ admitted }) => !admitted)
    .map(({ patient_id, ward, discharged_at }) => ({ patient_id, ward, discharged_at }));
  former.sort((a, b) => (b.discharged_at ?? "").localeCompare(a.discharged_at ?? ""));
  cache("census", "all", [...patients.filter(({ admitted }) => admitted), ...former.slice(0, MOST_FORMER)]);
}

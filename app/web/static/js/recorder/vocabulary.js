// The unit's own words and each patient's buttons, kept on the device for use offline.

import { allItems, path, poll } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { BEHAVIORS } from "../core/format.js";
import { cache, cached } from "./cache.js";

const CACHED_PATIENTS = 100;
const VOCABULARY_LASTS_MS = 290_000;
// No patient has an empty id.
const UNIT = "";

export const CLASSES = Object.entries(BEHAVIORS).map(([name, label]) => ({
  name,
  label,
  kind: "behavior",
  counts_as: name,
}));

/** {behaviors, context}, each a list of terms with null for an empty place. */
export function buttonsOf(patient) {
  return (
    cached("buttons", patient) ?? cached("buttons", UNIT) ?? { behaviors: CLASSES.slice(0, 3), context: [] }
  );
}

const allTerms = () => cached("vocabulary", UNIT) ?? [];
export const termsOfKind = (...kinds) =>
  allTerms().filter(({ kind, retired }) => kinds.includes(kind) && !retired);
export const labelOf = (name) => allTerms().find((term) => term.name === name)?.label ?? name;
export const hasContext = () => allTerms().some(({ kind }) => ["cue", "state", "response"].includes(kind));

let sinceVocabulary = () => Infinity;

export async function readVocabulary() {
  const age = stopwatch();
  cache("vocabulary", UNIT, await allItems("/v1/vocabulary", { include_retired: true }, poll));
  keepButtons(UNIT, await poll("/v1/buttons"));
  sinceVocabulary = age;
}

/** The vocabulary seldom changes, and matters most when the patient's buttons change with it. */
export async function rereadWords(patient) {
  const shown = () => JSON.stringify(buttonsOf(patient));
  const before = shown();
  await readButtons(patient);
  if (shown() !== before || sinceVocabulary() > VOCABULARY_LASTS_MS) await readVocabulary();
}

export async function readButtons(patient) {
  keepButtons(patient, await poll(path`/v1/patients/${patient}/buttons`));
}

function keepButtons(key, { behaviors, context }) {
  cache("buttons", key, { behaviors, context }, CACHED_PATIENTS);
}

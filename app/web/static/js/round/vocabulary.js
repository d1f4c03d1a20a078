// The unit's own words.

import { allItems, path, request } from "../core/api.js";
import { refusal } from "../core/forms.js";

export const KINDS = {
  behavior: {
    one: "behaviour",
    title: "Behaviours",
    about: "Your own names for episodes. Forecasts see only the class that each counts as.",
  },
  cue: { one: "cue", title: "Cues", about: "A moment that may come before a burst. One tap records it." },
  state: { one: "state", title: "States", about: "A stretch of time, which is switched on and off." },
  level: { one: "level", title: "Levels", about: "A number, typed in or sent by a device." },
  response: {
    one: "response",
    title: "Responses",
    about: "What staff did. Screens ask for it when an alert is over.",
  },
  phase: { one: "phase", title: "Phases", about: "A plan or a dose, which lasts until the next one." },
};

export const readVocabulary = () => allItems("/v1/vocabulary", { include_retired: true });
export const saveTerm = ({ name, ...body }) => request("PUT", path`/v1/vocabulary/${name}`, { body });

/** Its permanent name is made from the label. A word that the unit has already is used again. */
export async function addTerm({ kind, label, counts_as = null }) {
  const shown = label.trim();
  const name = shown
    .toLowerCase()
    .normalize("NFC")
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  if (!name) throw refusal("Give it a name, with letters or digits.");
  const terms = await readVocabulary();
  const same = terms.find((term) => term.kind === kind && term.label.toLowerCase() === shown.toLowerCase());
  if (same) return saveTerm({ ...same, counts_as, retired: false });
  const isFree = (candidate) => !terms.some((term) => term.name === candidate);
  const numbered = terms.map((_, index) => `${name}-${index + 2}`);
  return saveTerm({ name: [name, ...numbered].find(isFree), kind, label: shown, counts_as });
}

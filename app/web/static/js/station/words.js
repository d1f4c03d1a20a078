// The unit's own words for behaviours and responses.

import { allItems, ignoreApiError, poll } from "../core/api.js";
import { MINUTE } from "../core/format.js";

const SHORT_NAMES = { SIB: "Self-injury", ED: "Dysregulation", ATO: "Aggression", OTHER: "Other" };

let terms = [];

export function followWords(scope) {
  scope.every(MINUTE, async () => {
    terms =
      (await allItems("/v1/vocabulary", { include_retired: true }, poll).catch(ignoreApiError)) || terms;
  });
}

export const responses = () => terms.filter(({ kind, retired }) => kind === "response" && !retired);

/** What the latest episode was, from a row of the board. */
export function latestBehavior({ last_name, last_behavior }) {
  return terms.find(({ name }) => name === last_name)?.label ?? last_name ?? SHORT_NAMES[last_behavior];
}

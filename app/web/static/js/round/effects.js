// What a model has found of the unit's cues, states and levels.

import { h } from "../core/dom.js";
import { number } from "../core/format.js";
import { badge } from "../core/widgets.js";
import { lines } from "./tables.js";

export const ABOUT_EFFECTS =
  "These are the model's figures for all the unit's patients together. “Likely” is a 90% interval. They are associations, not causes.";

// A cue cannot bring fewer onsets than none, so its interval never reaches zero.
const LEAST_CUE_ONSETS = 0.01;

const amount = (value) => (value < LEAST_CUE_ONSETS ? "0" : number(value, 2));
const SIZES = {
  cue: (size) => `${size} more onsets after each`,
  state: (size) => `${size} times the usual rate while it is on`,
  level: (size) => `${size} times the usual rate for each standard deviation higher`,
};

function reading({ kind, q05, q95 }) {
  if (q05 > (kind === "cue" ? LEAST_CUE_ONSETS : 1)) return badge("accent", "More onsets");
  return kind !== "cue" && q95 < 1 ? badge("good", "Fewer onsets") : badge("quiet", "No clear link");
}

export const EFFECT_COLUMNS = {
  Context: ({ name, label }) => h("strong", (label ?? name).replaceAll("_", " ")),
  "Goes with": ({ kind, median, q05, q95 }) =>
    lines(SIZES[kind](amount(median)), `likely ${amount(q05)} to ${amount(q95)}`),
  Reading: reading,
};

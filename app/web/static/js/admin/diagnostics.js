// What is known about a model, in plain words.

import { h } from "../core/dom.js";
import { number, plural, sentenceCase } from "../core/format.js";
import { icon } from "../core/icons.js";
import { badge, table } from "../core/widgets.js";
import { ABOUT_EFFECTS, EFFECT_COLUMNS } from "../round/effects.js";

export const wasRefused = (model) => model.safety_check?.outcome === "refused";

export function origin({ source, sessions, onsets }) {
  if (source === "published") return "The published study";
  if (source === "loaded") return "Loaded from a file";
  return sessions == null
    ? "Fitted here"
    : `Fitted to ${plural(sessions, "session")}, ${plural(onsets, "onset")}`;
}

export function verdict(model) {
  if (model.error) return badge("high", "Unusable", "high");
  if (wasRefused(model)) return badge("elevated", "Did worse", "elevated");
  return model.converged ? badge("good", "Converged", "check") : h("span.muted", "Not checked");
}

export function diagnostics(model) {
  const item = ([isGood, text]) =>
    h("li", { class: isGood ? "good" : "warning" }, icon(isGood ? "check" : "elevated"), text);
  return h("ul.findings", findings(model).filter(Boolean).map(item));
}

function findings(model) {
  if (model.source === "published")
    return [
      [
        false,
        "It comes from the published study and was not fitted to this unit. Once you have sessions, use “Fit to this unit”.",
      ],
    ];
  const figures = (name) =>
    Object.values(model.parameters)
      .map((one) => one[name])
      .filter((value) => value != null);
  const agreement = `largest R-hat ${Math.max(...figures("r_hat")).toFixed(3)}, at least ${number(Math.min(...figures("ess_bulk")))} effective draws`;
  const check = model.safety_check;
  return [
    model.error && [false, `It cannot be used: ${model.error}`],
    model.source === "loaded" && [false, "It was made elsewhere, so its fit was not checked here."],
    model.sessions != null && [true, `${origin(model)}.`],
    model.converged && [true, `Independent runs of the fit reached the same answer (${agreement}).`],
    model.divergences === 0 && [true, "The sampler met no numerical trouble."],
    model.divergences > 0 && [
      false,
      `The sampler met numerical trouble ${plural(model.divergences, "time")}, so its intervals may be too narrow.`,
    ],
    model.choice && [true, `The family was chosen for you: ${model.choice.reason}.`],
    ...model.warnings.map((warning) => [false, warning]),
    check && [check.outcome === "passed", sentenceCase(check.reason)],
  ];
}

export function effectTable({ effects }) {
  const rows = Object.entries(effects).map(([name, effect]) => ({ name, ...effect }));
  return rows.length > 0 && [table(EFFECT_COLUMNS, rows), h("p.muted", ABOUT_EFFECTS)];
}

export function parameterTable({ parameters }) {
  const columns = {
    Parameter: ([name]) => h("code", name),
    Median: ([, { median }]) => number(median),
    "90% interval": ([, { q05, q95 }]) => `${number(q05)} to ${number(q95)}`,
  };
  return table(columns, Object.entries(parameters));
}

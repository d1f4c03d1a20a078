// @ts-nocheck
// The fields of an alert policy. Probabilities are shown as percentages.

import { h } from "../core/dom.js";
import { choice, field } from "../core/forms.js";
import { button } from "../core/widgets.js";

const NEW_RULE = { level: "elevated", measure: "p_onset", horizon_min: 5, raise_at: 0.5, clear_at: 0.3 };
const MEASURES = [
  ["p_onset", "Chance of any onset"],
  ["p_onset SIB", "Chance of SIB"],
  ["p_onset ED", "Chance of ED"],
  ["p_onset ATO", "Chance of ATO"],
  ["count", "Number of onsets"],
];
const STATISTICS = [
  ["median", "Median"],
  ["mean", "Mean"],
];
const LONGEST_HORIZON_MIN = 1440;
const TIMERS = [
  ["clear_after_s", "Clear after (seconds)", "How long risk must stay low."],
  ["escalate_after_s", "Escalate after (seconds)", "An unanswered high alert. Empty is never."],
  ["remind_after_s", "Remind after (seconds)", "An acknowledged high alert. Empty is never."],
  ["unobserved_after_s", "Not observed after (seconds)", "Silence from the tablet. Empty is never."],
];
const AMOUNT = { type: "number", min: 0, step: "any", required: true };

const scaleOf = (measure) => (measure === "count" ? 1 : 100);
const tidy = (value) => +value.toPrecision(12);

/** Returns the fields as `element`, with `read()` and `show(policy)`. */
export function policyEditor(onEdit) {
  const rules = h("ul.rows");
  const timers = TIMERS.map(([name, label, hint]) =>
    field(label, name, { ...AMOUNT, required: name === "clear_after_s" }, hint),
  );
  const addRule = () => {
    rules.append(ruleRow(NEW_RULE, onEdit));
    rules.lastChild.querySelector("select").focus();
    onEdit();
  };
  const hint = h(
    "small",
    "A rule for one behaviour needs the marked model. With any other it uses the chance of any onset. A rule can look up to 1,440 minutes (24 hours) ahead. The mean is usually a little higher than the median.",
  );
  const element = h(
    "div.stack",
    { oninput: onEdit },
    rules,
    h("div.actions", button("Add a rule", addRule), hint),
    h("div.fields", timers),
  );
  const inputs = timers.map((timer) => timer.querySelector("input"));
  return {
    element,
    read: () => ({
      rules: [...rules.children].map(readRule),
      ...Object.fromEntries(inputs.map(({ name, value }) => [name, value === "" ? null : Number(value)])),
    }),
    show(policy) {
      rules.replaceChildren(...policy.rules.map((rule) => ruleRow(rule, onEdit)));
      for (const input of inputs) input.value = policy[input.name] ?? "";
    },
  };
}

function ruleRow({ level, measure, behavior, statistic, horizon_min, raise_at, clear_at }, onEdit) {
  const measureField = choice("Measure", "measure", MEASURES, behavior ? `${measure} ${behavior}` : measure);
  const units = [h("span"), h("span")];
  const showUnits = () => {
    for (const unit of units)
      unit.textContent = measureField.querySelector("select").value === "count" ? " (onsets)" : " (%)";
  };
  const remove = () => {
    row.remove();
    onEdit();
  };
  const row = h(
    "li",
    h(
      "div.inline.rule",
      { onchange: showUnits },
      choice(
        "Level",
        "level",
        [
          ["elevated", "Elevated (silent)"],
          ["high", "High (sounds)"],
        ],
        level,
      ),
      measureField,
      choice("Estimate", "statistic", STATISTICS, statistic),
      field("Within (min)", "horizon_min", { ...AMOUNT, max: LONGEST_HORIZON_MIN, value: horizon_min }),
      field(["Raise at", units[0]], "raise_at", { ...AMOUNT, value: tidy(raise_at * scaleOf(measure)) }),
      field(["Clear at", units[1]], "clear_at", { ...AMOUNT, value: tidy(clear_at * scaleOf(measure)) }),
      button("Remove", remove),
    ),
  );
  row.oninput = () => checkRule(row);
  showUnits();
  return row;
}

/** In the units on the screen, where the server's refusal would speak of fractions. */
function checkRule(row) {
  const { measure, raise_at, clear_at } = readRule(row);
  const complain = (name, text) => row.querySelector(`[name=${name}]`).setCustomValidity(text || "");
  complain("raise_at", measure === "p_onset" && raise_at > 1 && "A chance is at most 100%.");
  complain("clear_at", clear_at > raise_at && "It must not be above the value that raises the alert.");
}

function readRule(row) {
  const value = (name) => row.querySelector(`[name=${name}]`).value;
  const [measure, behavior] = value("measure").split(" ");
  const threshold = (name) => tidy(value(name) / scaleOf(measure));
  return {
    level: value("level"),
    measure,
    behavior,
    statistic: value("statistic"),
    horizon_min: Number(value("horizon_min")),
    raise_at: threshold("raise_at"),
    clear_at: threshold("clear_at"),
  };
}

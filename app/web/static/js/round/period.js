// Chooses the days that a page covers.

import { h } from "../core/dom.js";
import { ask, field } from "../core/forms.js";
import { button } from "../core/widgets.js";
import { addDays, shortDate } from "./zone.js";

/** `asked` and `shown` are {from, to}. Each of `spans` is a number of days that ends on `last`. */
export function periodPicker({ asked, shown, last, usual, spans }, choose) {
  const presets = [
    { label: usual, from: null, to: null },
    ...spans.map((days) => ({ label: `${days / 7} weeks`, from: addDays(last, 1 - days), to: last })),
  ];
  const current = presets.find(({ from, to }) => from === (asked.from ?? null) && to === (asked.to ?? null));
  const other = () =>
    ask(
      { title: "Choose the days", confirm: "Show", action: choose },
      field("First day", "from", { type: "date", required: true, value: shown.from }),
      field("Last day", "to", { type: "date", required: true, value: shown.to }),
    );
  return h(
    "div.actions",
    presets.map((one) =>
      button(one.label, () => choose({ from: one.from, to: one.to }), {
        "aria-pressed": String(one === current),
      }),
    ),
    button(current ? "Other days" : `${shortDate(shown.from)} to ${shortDate(shown.to)}`, other, {
      "aria-pressed": String(!current),
    }),
  );
}

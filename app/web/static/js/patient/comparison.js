// The patient's baseline and branching factor against the unit's.

import { chart, figure, numberAxis } from "../charts/frame.js";
import { h, svg } from "../core/dom.js";
import { number } from "../core/format.js";
import { empty } from "../core/widgets.js";

const NAMES = { Own: "This patient", Unit: "The unit", Study: "The published study, not this unit" };

export function comparison({ comparison: compared, model }, width) {
  if (!compared)
    return empty(
      "Not available",
      "The model in use knows nothing of bursts, so there is nothing to compare.",
    );
  const others = model.source === "published" ? "Study" : "Unit";
  const rows = (measure) => [
    [others, compared[`unit_${measure}`]],
    ...(compared.individual ? [["Own", compared[`patient_${measure}`]]] : []),
  ];
  return [
    intervals("Onsets an hour that come out of calm", rows("baseline"), 60, width),
    intervals("Further onsets that each one brings", rows("branching"), 1, width),
    h(
      "p.muted",
      compared.individual
        ? "Best estimates, with their likely ranges (90%). When each onset brings about one more, bursts keep themselves going."
        : "The model in use treats all patients alike. An admin can fit one that learns each patient's own figures.",
    ),
  ];
}

function intervals(title, rows, factor, width) {
  const text = ({ median, q05, q95 }) =>
    `${number(median * factor, 2)} (${number(q05 * factor, 2)}–${number(q95 * factor, 2)})`;
  const summary = rows.map(([name, spread]) => `${NAMES[name]}: ${text(spread)}`).join(". ");
  const across = numberAxis(1.1 * factor * Math.max(...rows.map(([, { q95 }]) => q95)));
  const up = { from: -0.5, to: rows.length - 0.5, ticks: rows.map(([name], index) => [index, name]) };
  const marks = (x, y) =>
    rows.map(([name, { median, q05, q95 }], index) =>
      svg(
        "g.interval",
        { class: name === "Own" ? "own" : null },
        svg("line", { x1: x(q05 * factor), x2: x(q95 * factor), y1: y(index), y2: y(index) }),
        svg("circle", { cx: x(median * factor), cy: y(index), r: 6 }),
      ),
    );
  return figure(
    title,
    chart({ label: summary, width, height: 36 + 26 * rows.length, across, up }, marks),
    summary,
  );
}

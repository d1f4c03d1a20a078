// How many onsets to expect, as a fan.

import { band, chart, line, numberAxis } from "../charts/frame.js";
import { h } from "../core/dom.js";
import { chance, number } from "../core/format.js";
import { countRange, horizonOf } from "../core/risk.js";
import { table } from "../core/widgets.js";

export const FAN_HORIZONS = [1, 2, 3, 5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25];
const TABLE_HORIZONS = [5, 15, 25];

export function fan(forecast, width) {
  const last = forecast.horizons.at(-1).count;
  const across = {
    from: 0,
    to: 25,
    ticks: [0, 5, 10, 15, 20, 25].map((minutes) => [minutes, `+${minutes}`]),
  };
  const label = `About ${last.median} onsets in 25 minutes, with a 90% range of ${countRange(last)}`;
  const up = numberAxis(Math.max(last.q95, 2), number, 1);
  const drawing = chart({ label, width, height: 200, across, up }, (x, y) => {
    const trace = (name) => [
      [x(0), y(0)],
      ...forecast.horizons.map((one) => [x(one.horizon_min), y(one.count[name])]),
    ];
    return [band(trace("q05"), trace("q95")), band(trace("q25"), trace("q75")), line(trace("median"))];
  });
  const behaviors = Object.keys(forecast.horizons[0].p_behavior ?? {});
  const columns = {
    Within: (one) => `${one.horizon_min} min`,
    "Any onset": (one) => chance(one.p_onset.median),
    ...Object.fromEntries(behaviors.map((code) => [code, (one) => chance(one.p_behavior[code].median)])),
    "Likely onsets": (one) => countRange(one.count),
  };
  return [
    h(
      "figure",
      drawing,
      h(
        "figcaption",
        "Total onsets by minutes ahead. Half the time the total is in the darker shade, and nine times in ten within the paler one.",
      ),
    ),
    h(
      "div.compact",
      table(
        columns,
        TABLE_HORIZONS.map((minutes) => horizonOf(forecast, minutes)),
      ),
    ),
  ];
}

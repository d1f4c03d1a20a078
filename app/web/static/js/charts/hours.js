// The rate in each hour of the day, with its interval.

import { h, svg } from "../core/dom.js";
import { plural } from "../core/format.js";
import { hours as hoursText, rate, worstTime } from "../round/findings.js";
import { hourName } from "../round/zone.js";
import { legend } from "./days.js";
import { chart, numberAxis } from "./frame.js";

export function hourlyProfile(summary, width, height = 260) {
  const observed = summary.hours.filter((hour) => hour.per_hour != null);
  // An hour that was hardly observed has a huge interval, which is cut off at the top.
  const most = Math.max(0, ...observed.map((hour) => hour.observed_h));
  const usual = observed.filter((hour) => hour.observed_h >= most / 4);
  const up = numberAxis(Math.max(0, ...usual.map((hour) => hour.high ?? hour.per_hour)));
  const across = { from: 0, to: 24, ticks: [0, 6, 12, 18, 24].map((hour) => [hour, hourName(hour)]) };
  const worst = summary.worst_time;
  const isWorst = ({ hour }) => worst && (hour - worst.from_hour + 24) % 24 < 3;

  function marks(x, y) {
    const at = (value) => y(Math.min(value, up.to));
    return observed.map((one) => {
      const centre = x(one.hour + 0.5);
      const words = `${hourName(one.hour)}: ${plural(one.onsets, "onset")} in ${hoursText(one.observed_h)}, so ${rate(one.per_hour)} an hour`;
      return svg(
        "g.hour",
        { class: isWorst(one) && "worst" },
        svg("title", words),
        one.low != null && svg("line", { x1: centre, x2: centre, y1: at(one.low), y2: at(one.high) }),
        svg("circle", { cx: centre, cy: at(one.per_hour), r: 4 }),
      );
    });
  }

  const label = `Onsets an hour by time of day. Worst: ${worstTime(summary).title}`;
  return h(
    "figure",
    chart({ label, width, height, across, up }, marks),
    legend(worst && h("span.key.worst", "The three highest hours"), "Lines: the likely range (90%)"),
  );
}

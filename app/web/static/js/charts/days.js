// A stay day by day: the rate by behaviour with its phases, and the days by time of day.

import { h, svg } from "../core/dom.js";
import { BEHAVIORS, number, plural } from "../core/format.js";
import { hours, phaseName, rate } from "../round/findings.js";
import { hourName, shortDate, weekday } from "../round/zone.js";
import { chart, numberAxis } from "./frame.js";

const PIXELS_PER_DATE = 64;
const PIXELS_PER_LETTER = 7.6;
const SHADES = [1 / 8, 1 / 4, 1 / 2, Infinity];

function dayAxis(days, width) {
  const least = (days.length * PIXELS_PER_DATE) / (width - 64);
  const step = [1, 2, 7, 14, 28, 56, 91, 182, 365].find((count) => count >= least) ?? 365;
  const ticks = days.map((day, index) => [index + 0.5, shortDate(day.date)]);
  return { from: 0, to: days.length, ticks: ticks.filter((_, index) => index % step === 0) };
}

const middle = (values, share = 0.5) => values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
export const legend = (...items) =>
  h(
    "ul.legend",
    items
      .flat()
      .filter(Boolean)
      .map((item) => h("li", item)),
  );

export function dailyRates({ days, phases }, width, height = 260) {
  const observed = days.filter((day) => day.per_hour != null);
  // A few minutes with a burst in them would give a rate that flattens every other day.
  const usualHours = middle(observed.map((day) => day.observed_h));
  const isBrief = (day) => day.observed_h < usualHours / 4;
  const highest = Math.max(0, ...observed.filter((day) => !isBrief(day)).map((day) => day.per_hour));
  const up = numberAxis(1.12 * highest);

  function marks(x, y) {
    const slot = (x(days.length) - x(0)) / days.length;
    const size = Math.min(44, slot > 4 ? slot * 0.76 : slot);
    function column(day, index) {
      if (day.per_hour == null) return null;
      const left = x(index + 0.5) - size / 2;
      let below = 0;
      const part = ([behavior, onsets]) => {
        const bottom = y(Math.min(below, up.to));
        below += onsets / day.observed_h;
        const top = y(Math.min(below, up.to));
        return svg("rect.bar", {
          x: left,
          width: size,
          y: top,
          height: bottom - top,
          "data-behavior": behavior,
        });
      };
      const words = `${weekday(day.date)}: ${plural(day.onsets, "onset")} in ${hours(day.observed_h)}`;
      return svg(
        "g.day",
        { class: isBrief(day) && "brief" },
        svg("title", words),
        Object.entries(day.by_behavior)
          .filter(([, onsets]) => onsets)
          .map(part),
        !day.onsets && svg("circle.calm", { cx: x(index + 0.5), cy: y(0), r: Math.min(3.5, slot / 2) }),
      );
    }
    return [days.map(column), phases.map((phase) => phaseMarks(phase, x, y, up.to))];
  }

  const label = `Onsets an hour on ${plural(observed.length, "observed day")}, at most ${rate(highest)}`;
  const present = Object.keys(BEHAVIORS).filter((code) => days.some((day) => day.by_behavior[code]));
  return h(
    "figure",
    chart({ label, width, height, across: dayAxis(days, width), up }, marks),
    legend(
      present.map((code) => h("span.key", { "data-behavior": code }, BEHAVIORS[code])),
      observed.some((day) => !day.onsets) && h("span.key.calm", "Observed, no onset"),
      phases.length > 0 && h("span.key.mean", "Phase average"),
      observed.some(isBrief) && "Pale: observed only briefly",
      observed.length < days.length && "Blank: not observed",
    ),
  );
}

function phaseMarks(phase, x, y, top) {
  const [left, right] = [x(phase.first_day), x(phase.last_day)];
  const letters = Math.floor((right - left - 8) / PIXELS_PER_LETTER);
  const name = phaseName(phase);
  const shown = name.length <= letters ? name : letters > 3 && `${name.slice(0, letters - 1)}…`;
  const level = phase.per_hour != null && y(Math.min(phase.per_hour, top));
  return svg(
    "g.phase",
    svg("title", name),
    phase.first_day > 0 && svg("line.change", { x1: left, x2: left, y1: y(0), y2: y(top) }),
    level !== false && svg("line.mean", { x1: left, x2: right, y1: level, y2: level }),
    phase.name && svg("text", { x: left + 6, y: y(top) + 14 }, shown),
  );
}

export function daysByHour({ days }, width, height = 260) {
  const rates = days.flatMap((day) => day.by_hour).filter(Boolean);
  const top = numberAxis(Math.max(8, middle(rates, 0.95) ?? 0)).to;
  const limits = [0, ...SHADES.map((share) => share * top)];
  // Midnight is at the top, as on a timetable.
  const up = { from: 24, to: 0, ticks: [0, 6, 12, 18, 24].map((hour) => [hour, hourName(hour)]) };

  function marks(x, y) {
    // One path for each shade, as a year has 8,760 cells.
    const paths = limits.map(() => "");
    days.forEach((day, index) => {
      day.by_hour.forEach((value, hour) => {
        if (value == null) return;
        const shade = limits.findIndex((limit) => value <= limit);
        paths[shade] += `M${x(index)} ${y(hour)}H${x(index + 1)}V${y(hour + 1)}H${x(index)}z`;
      });
    });
    return paths.map((d, shade) => svg("path.shade", { d, "data-shade": shade }));
  }

  const words = (limit, shade) => {
    if (!shade) return "None";
    return limit < Infinity ? `Up to ${number(limit)}` : "More";
  };
  const label = "Onsets an hour, by day and time of day. The hourly profile sums it up.";
  return h(
    "figure",
    chart({ label, width, height, across: dayAxis(days, width), up }, marks),
    legend(
      limits.map((limit, shade) => h("span.key.shade", { "data-shade": shade }, words(limit, shade))),
      "Blank: not observed",
    ),
  );
}

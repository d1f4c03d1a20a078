// Axes and marks for the charts, drawn at their size on the screen so that text is never stretched.

import { h, svg } from "../core/dom.js";
import { MINUTE, hourMinute, number, shortDay } from "../core/format.js";

const MARGIN = { left: 46, right: 18, top: 10, bottom: 26 };
const TIME_STEPS_MIN = [1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440, 2880];
const PIXELS_PER_TICK = 80;

/** An axis is {from, to, ticks: [[value, label]]}. */
export function numberAxis(highest, label = number, smallestStep = 0) {
  const rough = Math.max((highest || 1) / 4, smallestStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const count = Math.ceil((highest || 1) / step);
  return {
    from: 0,
    to: count * step,
    ticks: Array.from({ length: count + 1 }, (_, i) => [i * step, label(i * step)]),
  };
}

export const shareAxis = () => ({
  from: 0,
  to: 1,
  ticks: [0, 25, 50, 75, 100].map((n) => [n / 100, `${n}%`]),
});

export function timeAxis(from, to, width) {
  const most = Math.max(2, width / PIXELS_PER_TICK - 1);
  const step = MINUTE * (TIME_STEPS_MIN.find((minutes) => (to - from) / (minutes * MINUTE) <= most) ?? 2880);
  const zone = new Date(from).getTimezoneOffset() * MINUTE;
  const ticks = [];
  for (let at = Math.ceil((from - zone) / step) * step + zone; at <= to; at += step) {
    ticks.push([
      at,
      hourMinute(at) === hourMinute(new Date(at).setHours(0, 0)) ? shortDay(at) : hourMinute(at),
    ]);
  }
  return { from, to, ticks };
}

/** `marks(x, y)` draws with the two scales. */
export function chart({ label, width, height, across, up }, marks) {
  const scale =
    ({ from, to }, start, end) =>
    (value) =>
      +(start + ((value - from) / (to - from || 1)) * (end - start)).toFixed(1);
  const x = scale(across, MARGIN.left, width - MARGIN.right);
  const y = scale(up, height - MARGIN.bottom, MARGIN.top);
  const row = ([value, text]) => [
    svg("line.grid", { x1: MARGIN.left, x2: width - MARGIN.right, y1: y(value), y2: y(value) }),
    svg("text", { x: MARGIN.left - 8, y: y(value) + 4, "text-anchor": "end" }, text),
  ];
  const column = ([value, text]) =>
    svg("text", { x: x(value), y: height - 6, "text-anchor": "middle" }, text);
  return svg(
    "svg.chart",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    svg("g", up.ticks.map(row), across.ticks.map(column)),
    svg("g", marks(x, y)),
  );
}

export const line = (points, kind = "median") => svg("polyline", { class: kind, points: points.join(" ") });
export const band = (low, high) =>
  svg("polygon.band", { points: [...high, ...[...low].reverse()].join(" ") });

/** The median and 90% band of points that are {at, median, q05, q95}. */
export function curve(points, x, y) {
  const trace = (name) => points.map((point) => [x(point.at), y(point[name])]);
  return [band(trace("q05"), trace("q95")), line(trace("median"))];
}

export function figure(title, drawing, caption) {
  return h("figure", h("h3", title), drawing, caption && h("figcaption", caption));
}

/** Of a whole card's and a half card's content inside `element`, as the style sheet lays them out. */
export function contentWidths(element) {
  // Before its first drawing it is empty, and the style sheet hides what is empty.
  element.style.display = "grid";
  const outer = Math.max(element.clientWidth, 280);
  element.style.display = "";
  const padding = innerWidth > 700 ? 42 : 30;
  return [outer - padding, (outer >= 856 ? (outer - 16) / 2 : outer) - padding];
}

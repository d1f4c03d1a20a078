// A session through time: its episodes, the chance of an onset, and the intensity.

import { chart, curve, figure, numberAxis, shareAxis, timeAxis } from "../charts/frame.js";
import { svg } from "../core/dom.js";
import { BEHAVIORS, duration, plural, timeOfDay } from "../core/format.js";

const LANE_PX = 26;

export const startsBurst = (onset) => onset.p_started_burst > 0.5;

export function sessionCurves({ session, timeline, episodes }, width) {
  const [from, to] = [timeline.points[0], timeline.points.at(-1)].map((point) => Date.parse(point.at));
  const across = timeAxis(from, to, width);
  // An import without dates has only made-up clock times.
  if (!session.start_known)
    across.ticks = across.ticks.map(([at]) => [at, duration(at - Date.parse(session.started_at))]);
  const series = (name) => timeline.points.map((point) => ({ ...point[name], at: Date.parse(point.at) }));
  const plot = (label, points, up, caption) =>
    figure(
      label,
      chart({ label, width, height: 170, across, up }, (x, y) => curve(points, x, y)),
      caption,
    );
  const intensity = series("intensity_per_min");
  return [
    episodeLanes(episodes, timeline.onsets, across, width),
    plot("Chance of an onset in the next 5 minutes", series("p_onset"), shareAxis()),
    plot(
      "Pace: onsets a minute, as the model saw it",
      intensity,
      numberAxis(Math.max(...intensity.map(({ q95 }) => q95))),
      "Lines are best estimates, and shading is the likely range (90%), which is thin where the model is sure. Both come from the model that is in use now.",
    ),
  ];
}

function episodeLanes(episodes, onsets, across, width) {
  const lanes = Object.keys(BEHAVIORS).filter(
    (code) => code !== "OTHER" || episodes.some((e) => e.behavior === code),
  );
  const explained = onsets.some((onset) => onset.p_started_burst != null);
  const rows = [...(explained ? ["Burst"] : []), ...lanes].reverse();
  const up = { from: -0.5, to: rows.length - 0.5, ticks: rows.map((name, index) => [index, name]) };
  const endOf = (episode) => (episode.ongoing ? across.to : Date.parse(episode.ended_at ?? episode.at));
  const shown = episodes.filter(
    (episode) => endOf(episode) >= across.from && Date.parse(episode.at) <= across.to,
  );
  const starters = onsets.filter((onset) => startsBurst(onset) && Date.parse(onset.at) >= across.from);

  function marks(x, y) {
    const bar = (episode) => {
      const left = x(Math.max(Date.parse(episode.at), across.from));
      const size = { x: left, y: y(rows.indexOf(episode.behavior)) - 9, height: 18, rx: 1 };
      const width = Math.max(2, x(Math.min(endOf(episode), across.to)) - left);
      const title = svg("title", `${episode.behavior} at ${timeOfDay(episode.at)}`);
      return svg("rect.bar", { ...size, width, "data-behavior": episode.behavior }, title);
    };
    const marker = (onset) =>
      svg("path.starter", { d: `M${x(Date.parse(onset.at))} ${y(rows.length - 1) + 6}l-6 -11h12z` });
    return [shown.map(bar), starters.map(marker)];
  }

  const label = `${plural(shown.length, "episode")} on a timeline`;
  const drawing = chart({ label, width, height: 36 + LANE_PX * rows.length, across, up }, marks);
  return figure("Episodes", drawing, [
    `${lanes.map((code) => `${code}: ${BEHAVIORS[code].toLowerCase()}`).join(". ")}. `,
    explained &&
      "▼ marks an onset that more likely started a burst than followed one. Look there for triggers.",
  ]);
}

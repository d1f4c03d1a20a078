// The last minutes of each session's chance of an onset.

import { ignoreApiError, path, poll } from "../core/api.js";
import { now } from "../core/clock.js";
import { svg } from "../core/dom.js";
import { MINUTE, iso } from "../core/format.js";
import { headlineOf } from "../core/risk.js";

const WINDOW_MS = 15 * MINUTE;
const NOTABLE_CHANGE = 0.03;

export class Trends {
  #points = new Map();
  #headlines = new Map();
  #asked = new Set();

  add(forecast) {
    const [at, headline] = [Date.parse(forecast.at), headlineOf(forecast)];
    const before = this.#headlines.get(forecast.session_id);
    // A new policy changes what the figure means, which is no rise or fall.
    if (before?.minutes !== headline.minutes || before.statistic !== headline.statistic) {
      this.#points.delete(forecast.session_id);
      this.#asked.delete(forecast.session_id);
      this.#headlines.set(forecast.session_id, headline);
    }
    const points = this.#points.get(forecast.session_id) ?? [];
    if (points.at(-1)?.at >= at) return;
    const recent = points.filter((point) => point.at > at - WINDOW_MS);
    this.#points.set(forecast.session_id, [...recent, { at, p: headline.p }]);
  }

  /** Reads what came before this screen opened, one session at a time. */
  async catchUp(sessions) {
    for (const kept of [this.#points, this.#headlines, this.#asked])
      for (const id of kept.keys()) if (!sessions.has(id)) kept.delete(id);
    for (const { id, started_at } of [...sessions.values()].filter(({ id }) => !this.#asked.has(id))) {
      const headline = this.#headlines.get(id);
      if (!headline) continue;
      const query = {
        points: 45,
        horizon: headline.minutes,
        since: iso(Math.max(now() - WINDOW_MS, Date.parse(started_at))),
      };
      const timeline = await poll(path`/v1/sessions/${id}/timeline`, query).catch(ignoreApiError);
      if (!timeline || headline !== this.#headlines.get(id)) return;
      this.#asked.add(id);
      const past = timeline.points.map((point) => ({
        at: Date.parse(point.at),
        p: point.p_onset[headline.statistic],
      }));
      const later = (this.#points.get(id) ?? []).filter((point) => point.at > (past.at(-1)?.at ?? 0));
      this.#points.set(id, [...past, ...later]);
    }
  }

  forget() {
    this.#asked.clear();
  }

  /** Against a minute ago. */
  direction(sessionId) {
    const points = this.#points.get(sessionId);
    const latest = points.at(-1);
    const before = points.findLast((point) => point.at <= latest.at - MINUTE) ?? points[0];
    if (Math.abs(latest.p - before.p) < NOTABLE_CHANGE) return "steady";
    return latest.p > before.p ? "rising" : "falling";
  }

  sparkline(sessionId) {
    const points = this.#points.get(sessionId);
    const x = (at) => (100 - (100 * (points.at(-1).at - at)) / WINDOW_MS).toFixed(1);
    const line = points.map(({ at, p }) => `${x(at)},${(31 - 30 * p).toFixed(1)}`).join(" ");
    return svg(
      "svg.spark",
      { viewBox: "0 0 100 32", preserveAspectRatio: "none", "aria-hidden": "true" },
      svg("polygon", { points: `${x(points[0].at)},32 ${line} 100,32` }),
      svg("polyline", { points: line }),
    );
  }
}

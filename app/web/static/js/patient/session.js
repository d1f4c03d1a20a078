// One session: the present risk, and its episodes and forecasts through time.

import { contentWidths } from "../charts/frame.js";
import { allItems, get, ignoreApiError, path, poll } from "../core/api.js";
import { now, stopwatch } from "../core/clock.js";
import { fill, h, patch } from "../core/dom.js";
import { BEHAVIORS, MINUTE, NO_VALUE, ago, chance, iso, timeOfDay } from "../core/format.js";
import { headlineOf, horizonName, horizonOf, isTrustworthy } from "../core/risk.js";
import { badge, button, card, empty, stat } from "../core/widgets.js";
import { feed } from "../station/feed.js";
import { comparison } from "./comparison.js";
import { sessionCurves } from "./curves.js";
import { FAN_HORIZONS, fan } from "./fan.js";
import { alertTable, sessionLength, sessionTitle, starterTable } from "./history.js";

const REREAD_MS = 10_000;
const READ_LASTS_MS = 25_000;
const SPANS = [
  ["Last 15 min", 15 * MINUTE],
  ["Last hour", 60 * MINUTE],
  ["Whole session", Infinity],
];

export async function sessionPage(root, scope, { patient_id }, { session: sessionId }) {
  const session = sessionId
    ? await get(path`/v1/sessions/${sessionId}`)
    : (await get("/v1/sessions", { patient_id, limit: 1 })).items[0];
  if (session?.patient_id !== patient_id)
    return fill(root, empty(session ? "This session is another patient's" : "No sessions yet"));
  const view = new SessionView(root, session);
  await view.read(get);
  scope.on(feed, "change", () => view.drawPresent());
  scope.on(window, "resize", () => view.draw());
  const gone = (error) =>
    error.status === 404 ? fill(root, empty("This session is no longer stored")) : ignoreApiError(error);
  scope.every(1000, () => view.isBehind && view.read(poll).catch(gone));
}

class SessionView {
  #top = h("div.stack");
  #body = h("div.stack");
  #span = Infinity;
  #moment = null;
  #reads = 0;
  #data = null;
  #drawnLive = null;

  constructor(root, session) {
    this.session = session;
    fill(root, this.#top, this.#body);
  }

  get isBehind() {
    const live = feed.forecast(this.session.id);
    const newOnset = live && live.onsets !== this.#data.forecast.onsets;
    return this.#top.isConnected && !this.session.ended_at && (newOnset || this.#data.age() > REREAD_MS);
  }

  async read(ask = get) {
    const [url, number, age] = [path`/v1/sessions/${this.session.id}`, ++this.#reads, stopwatch()];
    const session = await ask(url);
    const since = Math.max(
      Date.parse(session.started_at),
      (Date.parse(session.ended_at) || now()) - this.#span,
    );
    const [timeline, forecast, episodes, alerts] = await Promise.all([
      ask(`${url}/timeline`, { since: iso(since) }),
      ask(`${url}/forecast`, { horizon: FAN_HORIZONS, at: this.#moment && iso(this.#moment) }),
      allItems(`${url}/onsets`, {}, ask),
      allItems("/v1/alerts", { session_id: session.id }, ask),
    ]);
    if (number !== this.#reads) return;
    this.session = session;
    this.#data = { session, timeline, forecast, episodes, alerts, age };
    this.draw();
  }

  /** The stream follows one ward, so a session on another is only as live as its last read. */
  get #present() {
    if (this.session.ended_at) return null;
    if (this.session.ward === feed.ward) return feed.forecast(this.session.id);
    return feed.live && this.#data.age() < READ_LASTS_MS ? this.#data.forecast : null;
  }

  drawPresent() {
    const { session } = this;
    const standing = session.void ? "Void" : session.ended_at && "Past session";
    patch(
      this.#top,
      card(
        [`Session of ${sessionTitle(session)}`, standing && badge("quiet", standing)],
        h(
          "div.stats",
          !session.ended_at && presentStats(this.#present),
          stat("Episodes", this.#data.episodes.length),
          stat("Observed for", sessionLength(session), session.observer),
        ),
        drivers(this.#present),
      ),
    );
    if (this.#fanIsLive !== this.#drawnLive) this.draw();
  }

  get #fanIsLive() {
    return isTrustworthy(this.#present) && this.#data.age() < READ_LASTS_MS;
  }

  draw() {
    const data = this.#data;
    this.#drawnLive = this.#fanIsLive;
    this.drawPresent();
    const [whole, half] = contentWidths(this.#top);
    const explained = data.timeline.onsets.some((onset) => onset.p_started_burst != null);
    const title = this.session.ended_at
      ? "The session"
      : `The session up to ${timeOfDay(data.timeline.points.at(-1).at)}`;
    patch(
      this.#body,
      card(
        [
          title,
          SPANS.map(([label, span]) =>
            button(label, () => this.#zoom(span), { "aria-pressed": String(span === this.#span) }),
          ),
        ],
        sessionCurves(data, whole),
        explained &&
          h(
            "details",
            h("summary", "List the onsets that started a burst"),
            h("div.compact", starterTable(data)),
          ),
      ),
      h("div.columns", this.#fanCard(half), card("Against the unit", comparison(data.timeline, half))),
      card("Alerts in this session", alertTable(data.alerts)),
    );
  }

  #zoom(span) {
    this.#span = span;
    return this.read();
  }

  #fanCard(width) {
    const { session, forecast } = this.#data;
    if (!session.ended_at) {
      const unknown = empty(
        "No forecast just now",
        "It needs a live connection, an observer, and no episode in progress.",
      );
      return card("Onsets to expect", this.#fanIsLive ? fan(forecast, width) : unknown);
    }
    const [start, end] = [Date.parse(session.started_at), Date.parse(session.ended_at)];
    const minutes = Math.ceil((end - start) / MINUTE);
    const onchange = ({ target }) => {
      this.#moment = Math.min(end, start + target.value * MINUTE);
      this.read().catch(ignoreApiError);
    };
    const slider = h("input", { type: "range", min: 0, max: minutes, value: minutes, onchange });
    const shown = `As forecast ${Math.round((Date.parse(forecast.at) - start) / MINUTE)} min into the session`;
    return card("Onsets to expect", h("label.field", h("span", shown), slider), fan(forecast, width));
  }
}

function drivers(forecast) {
  const named = isTrustworthy(forecast) && forecast.drivers?.join("; ");
  return named && h("p", h("strong", "What is raising the chance: "), named);
}

function presentStats(forecast) {
  const isKnown = isTrustworthy(forecast);
  const { minutes = 5, p = null } = forecast ? headlineOf(forecast) : {};
  const band = isKnown && (forecast.headline ?? horizonOf(forecast, 5)).p_onset;
  const byBehavior = (isKnown && horizonOf(forecast, 5).p_behavior) || {};
  const lastOnset = forecast && (forecast.last_onset_at ? ago(forecast.last_onset_at) : "None");
  return [
    stat(
      `Onset in the next ${horizonName(minutes)}`,
      isKnown ? chance(p) : NO_VALUE,
      band && `likely ${chance(band.q05)} to ${chance(band.q95)}`,
    ),
    Object.entries(byBehavior).map(([code, { median }]) =>
      stat(`${BEHAVIORS[code]} in 5 min`, chance(median)),
    ),
    stat("Last onset", lastOnset ?? NO_VALUE, forecast?.in_episode && "Episode in progress"),
  ];
}

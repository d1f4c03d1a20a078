// Who is on the ward: the stream's live sessions and alerts, with the slower facts of the board's own route.

import { ignoreApiError, path, poll } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { byId } from "../core/format.js";
import { alertState, headlineOf, riskState, stateNamed } from "../core/risk.js";
import { announce } from "../core/scope.js";
import { feed } from "./feed.js";

const READ_EVERY_MS = 5000;
const READ_NEWS_AFTER_MS = 1000;
const TOTAL_LASTS_MS = 20_000;

/** Announces "change" when it has read the board again. */
export class Roster extends EventTarget {
  #board = { sessions: [], unobserved: [], total: null };
  #sinceRead = () => Infinity;
  #sinceAsked = () => Infinity;
  #askedAbout = "";
  #disagreement = "";
  #timesSeen = 0;

  constructor(scope) {
    super();
    scope.every(250, () => this.#isDue() && this.#read().catch(ignoreApiError));
  }

  /** The ward's forecast, or null unless it is recent. */
  get total() {
    return feed.live && this.#sinceRead() < TOTAL_LASTS_MS ? this.#board.total : null;
  }

  /** Everyone, the most urgent first. `session` is null for a patient whom nobody observes. */
  patients() {
    const rows = [...this.#board.sessions, ...this.#board.unobserved];
    const facts = new Map(rows.map((row) => [row.patient_id, row]));
    const sessions = new Map([...feed.sessions.values()].map((session) => [session.patient_id, session]));
    const alerts = [...feed.alerts.values()];
    // A patient stays until the board is read again, so nobody vanishes between two sessions.
    const ids = new Set([...sessions.keys(), ...facts.keys(), ...alerts.map((alert) => alert.patient_id)]);
    const patientOf = (id) =>
      patient(
        id,
        sessions.get(id) ?? null,
        facts.get(id) ?? {},
        alerts.filter((alert) => alert.patient_id === id),
      );
    return [...ids].map(patientOf).sort(byRisk);
  }

  #isDue() {
    return this.#sinceAsked() > (news() === this.#askedAbout ? READ_EVERY_MS : READ_NEWS_AFTER_MS);
  }

  async #read() {
    const age = stopwatch();
    [this.#sinceAsked, this.#askedAbout] = [age, news()];
    this.#board = await poll(path`/v1/wards/${feed.ward}/board`);
    this.#sinceRead = age;
    this.#crossCheck();
    announce(this);
  }

  /** The same difference twice is no race: the feed has missed something, such as a change of id. */
  #crossCheck() {
    const { sessions, unobserved } = this.#board;
    const names = (items) => items.map(({ id, patient_id }) => JSON.stringify([id, patient_id]));
    const read = names([...sessions, ...[...sessions, ...unobserved].flatMap((row) => row.alerts)]);
    const streamed = names([...feed.sessions.values(), ...feed.alerts.values()]);
    const onlyIn = (some, others) => some.filter((name) => !others.includes(name));
    const disagreement = [...onlyIn(read, streamed), ...onlyIn(streamed, read)].sort().join();
    this.#timesSeen = disagreement === this.#disagreement ? this.#timesSeen + 1 : 1;
    this.#disagreement = disagreement;
    if (!disagreement || !feed.live) return;
    if (this.#timesSeen === 1) this.#askedAbout = null;
    // Only once, as the call for help of a discharged patient is rightly in the feed alone.
    if (this.#timesSeen === 2) feed.refresh();
  }
}

/** Changes when a session starts or ends, or gains or loses an onset. */
function news() {
  const sessions = [...feed.sessions.values()];
  return JSON.stringify(
    sessions.map(({ id, patient_id }) => [id, patient_id, feed.forecast(id)?.last_onset_at]),
  );
}

function patient(id, session, facts, alerts) {
  const forecast = session && feed.forecast(session.id);
  // In whole percent, so that tiles do not swap places over differences that nobody can see.
  const risk = forecast ? Math.round(100 * headlineOf(forecast).p) + 100 * forecast.in_episode : 0;
  const [alert] = alerts.toSorted(
    (a, b) => b.sounding - a.sounding || alertState(b).rank - alertState(a).rank,
  );
  return { id, session, facts, forecast, alert, risk, state: stateOf(session, forecast, alerts) };
}

function stateOf(session, forecast, alerts) {
  if (!feed.live) return stateNamed("offline");
  if (alerts.some(({ kind }) => kind === "help")) return stateNamed("help");
  const risk = alerts.find(({ kind }) => kind === "risk");
  if (risk?.level === "high") return stateNamed("high");
  return session ? riskState(forecast, risk) : stateNamed("unobserved");
}

const byRisk = (a, b) => b.state.rank - a.state.rank || b.risk - a.risk || byId(a.id, b.id);

// One session as the recorder knows it: the server's account, with this device's unsent steps on top.

import { allItems, ignoreApiError, path, poll, request } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { announce } from "../core/scope.js";
import { outbox, waitingCount } from "./outbox.js";
import { recording, serverId, setRecording } from "./sessions.js";

const HEARTBEAT_MS = 3000;
const LIVE_FOR_MS = 9000;
const REREAD_MS = 20_000;

export class Observation extends EventTarget {
  #stored = new Map();
  #risk = null;
  #deliveries = 0;
  #sinceRead = () => Infinity;

  constructor(session, scope) {
    super();
    this.session = session;
    this.scope = scope;
    scope.on(outbox, "delivered", ({ detail }) => this.#delivered(detail));
    scope.on(outbox, "change", () => announce(this));
    scope.every(HEARTBEAT_MS, () => this.#beat().catch(ignoreApiError));
  }

  get steps() {
    return outbox.steps.filter((step) => serverId(step.session.id) === serverId(this.session.id));
  }

  /** {forecast, alert}, or null when it is old or does not know of every entry. */
  get risk() {
    const fresh = this.#risk && this.#risk.age() < LIVE_FOR_MS;
    return fresh && !this.ended && !(waitingCount() && this.#risk.age() > HEARTBEAT_MS + 1000)
      ? this.#risk
      : null;
  }

  get ended() {
    return Boolean(this.session.ended_at || this.session.missing);
  }

  /** Newest first, each with `status`: sent, waiting or refused. */
  get episodes() {
    const episodes = new Map(this.#stored);
    for (const step of this.steps) {
      const known = episodes.get(step.episode);
      if (step.kind === "retract" && !step.refusal) episodes.delete(step.episode);
      else if (step.refusal && known) episodes.set(step.episode, { ...known, status: "refused" });
      else if (step.heldAt && known) episodes.set(step.episode, { ...known, ongoing: true });
      else if (step.kind === "record" || known) {
        const status = step.refusal || known?.status === "refused" ? "refused" : "waiting";
        const ongoing = step.body.ended_at == null && (known ?? step.body).ongoing;
        episodes.set(step.episode, { ...known, ...step.body, ongoing, status });
      }
    }
    return [...episodes.values()].sort((a, b) => b.at - a.at);
  }

  get #url() {
    return path`/v1/sessions/${serverId(this.session.id)}`;
  }

  #delivered({ step, answer }) {
    if (serverId(step.session.id) !== serverId(this.session.id)) return;
    this.#deliveries += 1;
    if (answer?.onset) this.#keep(answer.onset);
    if (answer?.forecast) this.#risk = { ...answer, age: stopwatch() };
    if (step.kind === "start") this.#beat().catch(ignoreApiError);
  }

  #keep(episode) {
    const times = { at: Date.parse(episode.at), ended_at: episode.ended_at && Date.parse(episode.ended_at) };
    if (episode.retracted) this.#stored.delete(episode.id);
    else this.#stored.set(episode.id, { ...episode, ...times, status: "sent" });
  }

  /** A hidden page sends none: nobody can be recording on it, and the station should hear of that. */
  async #beat() {
    if (document.hidden || this.ended || this.steps.some(({ kind }) => kind === "start")) return;
    const [age, deliveries] = [stopwatch(), this.#deliveries];
    try {
      const answer = await request("POST", `${this.#url}/heartbeat`, { timeout: LIVE_FOR_MS });
      if (deliveries !== this.#deliveries) return;
      const news = answer.forecast.onsets !== this.#risk?.forecast.onsets;
      this.#risk = { ...answer, age };
      announce(this);
      if (news || this.#sinceRead() > REREAD_MS) await this.#read();
    } catch (error) {
      if (error.status === 409) await this.#read();
      else if (error.status === 404) this.session = { ...this.session, missing: true };
      else throw error;
    }
    announce(this);
  }

  async #read() {
    const deliveries = this.#deliveries;
    const [session, episodes] = await Promise.all([
      poll(this.#url),
      allItems(`${this.#url}/onsets`, {}, poll),
    ]);
    if (!this.scope.closed && recording()?.id === this.session.id) setRecording(session);
    this.session = session;
    if (deliveries !== this.#deliveries) return; // the list is older than an answer that came meanwhile
    this.#stored.clear();
    for (const episode of episodes) this.#keep(episode);
    this.#sinceRead = stopwatch();
  }
}

// Keeps in contact with the server about the session that is being recorded, and knows what it last said.

import { ignoreApiError, path, poll, request } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { announce } from "../core/scope.js";
import { contextLog, episodeLog, together } from "./entry-log.js";
import { hearOfHelp } from "./help.js";
import { isOnset, outbox, stepsOf } from "./outbox.js";
import { isOver, isSameSession, recording, serverId, setRecording, wasTakenOver } from "./sessions.js";
import { hasContext } from "./vocabulary.js";

const HEARTBEAT_MS = 3000;
const LIVE_FOR_MS = 9000;
const REREAD_MS = 20_000;
// For what no revision tells of, such as a colleague's note.
const REREAD_UNCHANGED_MS = 120_000;

let sinceHeard = () => Infinity;

/** Whether heartbeats are being answered, which shows that the login holds and the server can be reached. */
export const isInContact = () => sinceHeard() < 2 * HEARTBEAT_MS;

/** Announces "change", and "alert-gone" with an alert that the server no longer reports. */
export class Observation extends EventTarget {
  /** The status of the latest contact if it failed, with 0 for no answer. */
  failure = null;
  /** The latest {forecast, alert, watched, warning}, however old. */
  latest = null;
  #age = stopwatch();
  #deliveries = 0;
  #sinceRead = () => Infinity;
  /** The session's revision, as far as the lists know it. */
  #listed = null;
  #sinceWarning = () => Infinity;
  #warning = null;

  constructor(scope) {
    super();
    this.first = recording();
    this.scope = scope;
    this.episodes = episodeLog(this.first, scope);
    this.context = contextLog(() => ({ ...recording(), ended_at: null }), scope);
    scope.on(outbox, "delivered", ({ detail }) => this.#delivered(detail));
    scope.on(this.episodes, "change", () => announce(this));
    scope.every(HEARTBEAT_MS, () => this.#contact());
  }

  /** `latest`, or null when it is old or does not know of every onset. */
  get risk() {
    const isBehind =
      this.#age() > HEARTBEAT_MS + 1000 && stepsOf(this.first).some((step) => isOnset(step) && !step.refusal);
    const isLive = this.#age() < LIVE_FOR_MS && !isBehind && !this.failure && !outbox.serverFailing;
    return isLive && !isOver(recording()) && !recording().relieved ? this.latest : null;
  }

  /** The first answer may still come. */
  get isConnecting() {
    return !this.latest && this.failure === null && navigator.onLine && this.#age() < HEARTBEAT_MS;
  }

  /** It stays for a while, as only the answer to the entry that caused it may have it. */
  get warning() {
    return this.#sinceWarning() < REREAD_MS ? this.#warning : null;
  }

  get entries() {
    return together({ ...recording(), ended_at: null }, this.episodes.entries, this.context.entries);
  }

  get lastEpisodeAt() {
    return this.episodes.entries.find(({ status }) => status !== "refused")?.at ?? 0;
  }

  get #url() {
    return path`/v1/sessions/${serverId(this.first.id)}`;
  }

  #delivered({ step, answer }) {
    if (step.context || !isSameSession(step.session, this.first)) return;
    this.#deliveries += 1;
    if (answer?.revision === this.#listed + 1 && this.#listed !== null) this.#listed = answer.revision;
    if (answer?.forecast) this.#hear(answer, stopwatch());
    // After the step has left the outbox.
    if (!step.episode) setTimeout(() => this.#contactOnceSent(step));
  }

  #contactOnceSent(step) {
    if (this.scope.closed) return;
    if (outbox.steps.some(({ id }) => id === step.id)) setTimeout(() => this.#contactOnceSent(step), 100);
    else this.#contact();
  }

  #hear(answer, age) {
    const before = this.latest?.alert;
    this.latest = { ...this.latest, ...answer };
    [this.#age, this.failure] = [age, null];
    if (answer.warning) [this.#warning, this.#sinceWarning] = [answer.warning, age];
    hearOfHelp(recording(), answer);
    if (!before || before.id === answer.alert?.id) return;
    this.#listed = null; // the station may have recorded its response
    this.dispatchEvent(new CustomEvent("alert-gone", { detail: before }));
  }

  /** A hidden page makes none: nobody can be recording on it, and the station should hear of that. */
  async #contact() {
    if (document.hidden || this.scope.closed || stepsOf(this.first).some(({ kind }) => kind === "start"))
      return;
    try {
      if (isOver(recording()) || recording().relieved) await this.#read();
      else await this.#beat();
    } catch (error) {
      ignoreApiError(error);
      if (this.scope.closed) return;
      [this.failure, sinceHeard] = [error.status, () => Infinity];
      // Before the outbox is read, a start may still be waiting in it.
      if (error.status === 404 && outbox.loaded && !stepsOf(this.first).some(({ kind }) => kind === "start"))
        setRecording({ ...recording(), missing: true });
    }
    if (!this.scope.closed) announce(this);
  }

  async #beat() {
    const [age, deliveries] = [stopwatch(), this.#deliveries];
    const answer = await request("POST", `${this.#url}/heartbeat`, { timeout: LIVE_FOR_MS }).catch(
      (error) => {
        if (error.status !== 409) throw error;
      },
    );
    if (!answer) return this.#read();
    if (this.scope.closed) return;
    sinceHeard = age;
    const news = answer.forecast.onsets !== this.latest?.forecast.onsets;
    this.#adopt(answer.session, deliveries);
    if (this.scope.closed || deliveries !== this.#deliveries) return;
    this.#hear(answer, age);
    announce(this);
    // Not awaited: a slow list must not hold up the next contact.
    const lasts = answer.revision === this.#listed ? REREAD_UNCHANGED_MS : REREAD_MS;
    if (news || this.#sinceRead() > lasts) this.#readEntries(answer.revision).catch(ignoreApiError);
  }

  async #read() {
    const deliveries = this.#deliveries;
    const session = await poll(this.#url);
    this.failure = null;
    this.#adopt(session, deliveries);
    if (!this.scope.closed && this.#sinceRead() > REREAD_MS) await this.#readEntries();
  }

  async #readEntries(revision = null) {
    this.#listed = null;
    let isWhole = await this.episodes.read();
    if (isWhole) this.#sinceRead = stopwatch();
    if (!this.scope.closed && !this.first.second && hasContext())
      isWhole = (await this.context.read()) && isWhole;
    if (isWhole) this.#listed = revision;
    if (!this.scope.closed) announce(this);
  }

  /** Unless this device knows of a later change, which is on its way or has just arrived. */
  #adopt(session, deliveries) {
    const isAhead =
      deliveries !== this.#deliveries || stepsOf(this.first).some((step) => !step.episode && !step.refusal);
    if (this.scope.closed || isAhead || !outbox.loaded) return;
    setRecording({ ...session, relieved: !isOver(session) ? wasTakenOver(session) : recording().relieved });
  }
}

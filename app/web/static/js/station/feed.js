// The ward as the stream tells it. It is live only while the server's heartbeats keep coming.

import { ignoreApiError, path, poll } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { announce } from "../core/scope.js";

const SILENCE_MS = 6500;
const FORECAST_LASTS_MS = 15_000;
const RECONNECT_MS = 1500;
const [UNAUTHENTICATED, FORBIDDEN] = [4401, 4403];
const NO_CONTACT = "The connection to Wardcast is lost.";
// The session's own message comes later than these, and until then its tile would read "No alert".
const ENDS_OBSERVATION = ["session_ended", "session_abandoned", "transferred", "voided", "discharged"];

/** Announces "change", "heartbeat", and "alert" with each live event's alert as its detail. */
class Feed extends EventTarget {
  ward = null;
  sessions = new Map();
  alerts = new Map();
  /** Alerts that were raised while the feed was not live. */
  missed = new Map();
  loaded = false;
  lastLiveAt = null;
  cause = NO_CONTACT;
  #socket = null;
  #retry;
  #forecasts;
  #seq;
  #sinceOpened;
  #sinceVouched;
  #sinceMessage;

  constructor() {
    super();
    this.#reset();
    setInterval(() => this.#watch(), 500);
  }

  get live() {
    return this.#sinceVouched() < SILENCE_MS;
  }

  /** Not live, and no longer just opening. */
  get lost() {
    return this.ward !== null && !this.live && (this.loaded || this.#sinceOpened() > SILENCE_MS);
  }

  /** Null unless it is live, so that no screen can show an old number as the present one. */
  forecast(sessionId) {
    const latest = this.#forecasts.get(sessionId);
    return this.live && latest?.age() < FORECAST_LASTS_MS ? latest.forecast : null;
  }

  sessionOf(patientId) {
    return [...this.sessions.values()].find((session) => session.patient_id === patientId) ?? null;
  }

  /** Follows a ward, or none for null. */
  follow(ward) {
    if (ward === this.ward) return;
    this.ward = ward;
    this.#reset();
    this.#connect();
    announce(this);
  }

  /** Asks for a new snapshot. */
  refresh() {
    this.#connect();
  }

  #reset() {
    Object.assign(this, { sessions: new Map(), alerts: new Map(), missed: new Map() });
    Object.assign(this, { loaded: false, lastLiveAt: null, cause: NO_CONTACT });
    this.#forecasts = new Map();
    this.#seq = undefined;
    this.#sinceOpened = stopwatch();
    this.#sinceVouched = () => Infinity;
  }

  #connect() {
    clearTimeout(this.#retry);
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socket = null;
    if (this.ward === null) return;
    const socket = new WebSocket(location.origin.replace("http", "ws") + path`/v1/wards/${this.ward}/stream`);
    socket.onopen = () => socket.send(JSON.stringify({ since: this.#seq }));
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = ({ code }) => this.#closed(code);
    this.#socket = socket;
    this.#sinceMessage = stopwatch();
  }

  /** A dead network closes no socket. */
  #watch() {
    if (this.#socket && this.#sinceMessage() > SILENCE_MS) this.#connect();
    if (this.ward !== null) announce(this);
  }

  #closed(code) {
    this.#socket = null;
    this.#notLive(code === FORBIDDEN ? "You no longer have access to this ward." : NO_CONTACT);
    if (code === UNAUTHENTICATED) poll("/v1/me").catch(ignoreApiError); // its 401 tells every screen
    this.#retry = setTimeout(() => this.#connect(), RECONNECT_MS * (0.5 + Math.random()));
    announce(this);
  }

  #notLive(cause) {
    this.cause = cause;
    this.#sinceVouched = () => Infinity;
  }

  #vouch(serverTime) {
    this.#sinceVouched = stopwatch();
    this.lastLiveAt = serverTime;
    this.cause = NO_CONTACT;
  }

  #receive(message) {
    this.#sinceMessage = stopwatch();
    if (message.type === "heartbeat") {
      this.#vouch(message.server_time);
      return announce(this, "heartbeat");
    }
    if (message.type === "forecast") return this.#keepForecast(message.forecast);
    if (message.type === "snapshot") this.#takeSnapshot(message);
    else if (message.type === "session") this.#keepSession(message.session_id, message.session);
    else if (message.type === "unavailable")
      this.#notLive(message.detail.replace("Not live: ", "The server reports: "));
    else if (message.alert) this.#takeEvent(message);
    announce(this);
  }

  #takeSnapshot({ seq, sessions, alerts, server_time }) {
    this.#seq = seq;
    this.sessions = new Map(sessions.map((session) => [session.id, session]));
    this.alerts = new Map(alerts.map((alert) => [alert.id, alert]));
    this.#forecasts.clear();
    for (const { forecast } of sessions) this.#keepForecast(forecast);
    this.loaded = true;
    this.#vouch(server_time);
  }

  #takeEvent({ type, seq, alert, replayed }) {
    this.#seq = seq;
    // The snapshot that follows a replay has the present state, but not what came and went meanwhile.
    if (replayed) {
      const worst = this.missed.get(alert.id)?.level === "high" ? "high" : alert.level;
      if (type === "alert.raised" || this.missed.has(alert.id))
        this.missed.set(alert.id, { ...alert, level: worst });
      return;
    }
    if (alert.state === "resolved") this.alerts.delete(alert.id);
    else this.alerts.set(alert.id, alert);
    if (ENDS_OBSERVATION.includes(alert.resolution)) this.sessions.delete(alert.session_id);
    this.dispatchEvent(new CustomEvent("alert", { detail: alert }));
  }

  #keepSession(id, session) {
    if (session && !session.ended_at) return this.sessions.set(id, session);
    this.sessions.delete(id);
    this.#forecasts.delete(id);
    if (session) return;
    // An erased session's alerts get no event.
    for (const alert of this.alerts.values()) if (alert.session_id === id) this.alerts.delete(alert.id);
  }

  #keepForecast(forecast) {
    this.#forecasts.set(forecast.session_id, { forecast, age: stopwatch() });
  }
}

export const feed = new Feed();

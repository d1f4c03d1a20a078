// A list of entries as the recorder knows it: the server's account, with this device's unsent steps on top.

import { allItems, path, poll } from "../core/api.js";
import { announce } from "../core/scope.js";
import { cache, cached } from "./cache.js";
import { outbox } from "./outbox.js";
import { isSameSession, serverId } from "./sessions.js";

const CACHED_ENTRIES = 500;
const CACHED_LOGS = 8;

/** Announces "change". The server's account is kept on the device, so that a reload offline still shows it. */
class EntryLog extends EventTarget {
  #source;
  #stored;
  #deliveries = 0;

  /** `source` is {key(), has(step), read()}. */
  constructor(scope, source) {
    super();
    this.#source = source;
    this.#stored = new Map((cached("entries", source.key()) ?? []).map((entry) => [entry.id, entry]));
    scope.on(outbox, "delivered", ({ detail: { step, answer } }) => {
      if (!step.episode || !source.has(step)) return;
      this.#deliveries += 1;
      this.#keep([answer.onset ?? answer]);
    });
    scope.on(outbox, "change", () => announce(this));
  }

  /** Newest first, each with `status`: sent, waiting or refused. Context has a `kind`, and episodes have none. */
  get entries() {
    const entries = new Map(this.#stored);
    for (const step of outbox.steps.filter((one) => one.episode && this.#source.has(one))) {
      const known = entries.get(step.episode);
      if (step.kind === "retract" && !step.refusal) entries.delete(step.episode);
      else if (step.refusal && known) entries.set(step.episode, { ...known, status: "refused" });
      else if (step.heldAt && known) entries.set(step.episode, { ...known, ongoing: true });
      else if (step.kind === "record" || known) {
        const status = step.refusal || known?.status === "refused" ? "refused" : "waiting";
        const ongoing = step.body.ended_at == null && (known ?? step.body).ongoing;
        entries.set(step.episode, { ...known, ...step.body, kind: step.context, ongoing, status });
      }
    }
    return [...entries.values()].sort((a, b) => b.at - a.at);
  }

  /** False if the list was older than an answer that came meanwhile. */
  async read() {
    const deliveries = this.#deliveries;
    const entries = await this.#source.read();
    if (deliveries !== this.#deliveries) return false;
    this.#stored.clear();
    this.#keep(entries);
    return true;
  }

  #keep(entries) {
    for (const entry of entries) {
      const times = { at: Date.parse(entry.at), ended_at: entry.ended_at && Date.parse(entry.ended_at) };
      if (entry.retracted) this.#stored.delete(entry.id);
      else this.#stored.set(entry.id, { ...entry, ...times, status: "sent" });
    }
    cache("entries", this.#source.key(), [...this.#stored.values()].slice(-CACHED_ENTRIES), CACHED_LOGS);
    announce(this);
  }
}

export function episodeLog(session, scope) {
  return new EntryLog(scope, {
    key: () => `session ${serverId(session.id)}`,
    has: (step) => !step.context && isSameSession(step.session, session),
    read: () => allItems(path`/v1/sessions/${serverId(session.id)}/onsets`, {}, poll),
  });
}

/** The patient's context during `session()`, whoever recorded it, with the states that are still on from before. */
export function contextLog(session, scope, key = session().patient_id) {
  const { patient_id } = session();
  async function read() {
    const { started_at: from, ended_at: to } = session();
    const queries = [
      { kind: "state", current: true },
      { kind: ["cue", "state", "response"], from, to },
    ];
    const url = path`/v1/patients/${patient_id}/context`;
    return (await Promise.all(queries.map((query) => allItems(url, query, poll)))).flat();
  }
  const has = (step) => Boolean(step.context) && step.session.patient_id === patient_id;
  return new EntryLog(scope, { key: () => `context ${key}`, has, read });
}

export const isOn = (entry) => entry.kind === "state" && !entry.ended_at;

/** A session's episodes and context together, newest first. */
export function together(session, episodes, context) {
  const [from, to] = [Date.parse(session.started_at), Date.parse(session.ended_at)];
  const isWithin = (entry) => (isOn(entry) || (entry.ended_at ?? entry.at) >= from) && !(entry.at > to);
  return [...episodes, ...(session.second ? [] : context.filter(isWithin))].sort((a, b) => b.at - a.at);
}

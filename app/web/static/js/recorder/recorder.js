// The recorder: it lays its parts out, and keeps them on the session that is being recorded.

import { ignoreApiError } from "../core/api.js";
import { now, stopwatch } from "../core/clock.js";
import { keepAwake } from "../core/device.js";
import { fill, h, patch } from "../core/dom.js";
import { duration, plural, roomName, timeOfDay, when } from "../core/format.js";
import { icon } from "../core/icons.js";
import { Scope } from "../core/scope.js";
import { button, toast } from "../core/widgets.js";
import { madeHere, press, resumeHold, retract } from "./actions.js";
import { noteAlertGone } from "./aftermath.js";
import { keepSoundReady, soundButton, soundFor } from "./bedside-sound.js";
import { Buttons } from "./buttons.js";
import { patientNamed, readPatient } from "./census.js";
import { entryList, wordFor } from "./entries.js";
import { helpNews } from "./help.js";
import { helpControl } from "./help-control.js";
import { askHowToJoin } from "./joining.js";
import { askToEnd, askToHandOver } from "./leaving.js";
import { drawMessages } from "./messages.js";
import { openMore } from "./more.js";
import { Observation, isInContact } from "./observation.js";
import { outbox } from "./outbox.js";
import { isForShortcuts } from "./pads.js";
import { isDueToCarryOn, isDueToRoll } from "./rollover.js";
import { carryOn, endSession, pauseSession, rollOver } from "./session-actions.js";
import { isOver, isRecording, recording, recordingNews, setRecording } from "./sessions.js";
import { queueBadge, statusPanel } from "./status.js";
import { readButtons, readVocabulary, rereadWords } from "./vocabulary.js";

const LISTED_AT_FIRST = 50;
const REREAD_PATIENT_MS = 20_000;
const REREAD_IN_CONTACT_MS = 55_000;

export class Recorder {
  #top = h("div.heading");
  #status = h("div.status-area");
  #stopped = h("div.stopped");
  #messages = h("div.messages");
  #list = h("section.card.log", { "aria-label": "Entries" });
  #listed = LISTED_AT_FIRST;
  #scope;
  #observation;
  #buttons;
  #help;

  constructor(root, scope) {
    this.#scope = scope;
    this.#help = helpControl(scope, () => this.#observation.risk?.watched !== false);
    this.#buttons = new Buttons(scope, {
      session: () => this.#openSession(),
      press: (term, at, latched) => press(this.#openSession(), term, at, latched),
      resume: (term) => resumeHold(recording(), term),
      takeBack: (hold) => retract(recording(), { id: hold.episode }),
    });
    const side = h("div.side", this.#messages, this.#list);
    fill(
      root,
      this.#top,
      h("div.recorder", this.#status, this.#help.element, this.#buttons.element, this.#stopped, side),
    );
    this.#follow();
    keepAwake(scope);
    keepSoundReady(scope);
    scope.on(recordingNews, "change", () => this.#follow());
    scope.on(helpNews, "ended", ({ detail }) => noteAlertGone(detail));
    scope.on(window, "keydown", (event) => {
      const isUndo = event.code === "KeyU" || (event.code === "KeyZ" && (event.ctrlKey || event.metaKey));
      if (isUndo && !event.repeat && isForShortcuts(event)) this.#undo();
    });
    scope.onClose(() => this.#observation.scope.close());
    scope.every(1000, () => this.#tick());
  }

  #follow() {
    const first = this.#observation?.first;
    if (!first || !isRecording(first) || first.patient_id !== recording().patient_id) {
      this.#observation?.scope.close();
      const scope = new Scope();
      this.#observation = new Observation(scope);
      scope.on(this.#observation, "change", () => this.#draw());
      scope.on(this.#observation, "alert-gone", ({ detail }) => noteAlertGone(detail));
      scope.on(outbox, "delivered", ({ detail }) => detail.step.kind === "start" && this.#readPatient());
      let sinceRead = () => Infinity;
      scope.every(REREAD_PATIENT_MS, async () => {
        // Heartbeats tell of a transfer or a discharge, which leaves only the plan and the buttons.
        if (isInContact() && sinceRead() < REREAD_IN_CONTACT_MS) return;
        const isAgain = Number.isFinite(sinceRead());
        sinceRead = stopwatch();
        await this.#readPatient(isAgain);
      });
    }
    this.#draw();
  }

  async #readPatient(isAgain = false) {
    const { patient_id } = recording();
    const words = isAgain ? [rereadWords(patient_id)] : [readButtons(patient_id), readVocabulary()];
    const reads = [readPatient(patient_id), ...words];
    await Promise.all(reads.map((read) => read.catch(ignoreApiError)));
    this.#draw();
  }

  #tick() {
    const session = recording();
    if (!document.hidden && outbox.loaded && !session.relieved) {
      if (isDueToCarryOn(session)) this.#carryOn();
      else if (!isOver(session) && !this.#buttons.isHeld && isDueToRoll(session, this.#observation))
        rollOver(session, this.#observation.lastEpisodeAt);
    }
    this.#draw();
  }

  /** On the ward that the patient is on now: starting elsewhere would transfer them back. */
  #carryOn() {
    const patient = patientNamed(recording().patient_id);
    carryOn({ ...recording(), ...(patient?.admitted && { ward: patient.ward }) });
  }

  /** The observer's eyes are on the child, so a press counts even if the session is paused or has been ended. */
  #openSession() {
    if (isOver(recording())) this.#carryOn();
    return recording();
  }

  /** Only what was recorded here: the newest entry may be a colleague's. */
  #undoable(entries) {
    const byId = new Map(entries.map((entry) => [entry.id, entry]));
    const latest = madeHere().findLast((id) => byId.has(id));
    return byId.get(latest);
  }

  #undo() {
    const entry = this.#undoable(this.#observation.entries);
    if (!entry) return;
    this.#buttons.pads.find(({ hold }) => hold?.episode === entry.id)?.stop();
    retract(recording(), entry);
    toast(`Removed ${wordFor(entry)} at ${timeOfDay(entry.at)}.`);
  }

  /** Ends the session, or with a reason pauses it. */
  #stop(pause) {
    if (this.#scope.closed) return;
    this.#buttons.stopAll();
    const [session, { lastEpisodeAt }] = [recording(), this.#observation];
    const isOurs = !isOver(session) && !session.relieved;
    if (isOurs && pause) return pauseSession(session, lastEpisodeAt, pause);
    if (isOurs) endSession(session, lastEpisodeAt);
    setRecording(null);
  }

  #confirmStop(pause = undefined) {
    const alert = this.#observation.latest?.alert;
    if (pause && !alert) this.#stop(pause);
    else askToEnd(alert, (reason) => this.#stop(reason), pause);
  }

  #switchPatient() {
    const session = recording();
    if (session.second || session.relieved || isOver(session)) return this.#stop();
    setRecording(null);
    toast("The session stays open. The station is alerted if nobody observes it.");
  }

  #draw() {
    if (this.#scope.closed) return;
    const [session, observation] = [recording(), this.#observation];
    soundFor(observation.risk?.alert);
    this.#drawTop(session);
    patch(
      this.#status,
      statusPanel(session, observation, () => this.#carryOn()),
    );
    this.#help.draw();
    this.#buttons.draw(session, observation.context.entries);
    patch(
      this.#stopped,
      session.relieved && [
        button("Choose another patient", () => this.#stop(), { class: "primary" }),
        button("Observe again", () => askHowToJoin(session, session.observer)),
      ],
    );
    drawMessages(this.#messages, session, observation, this.#buttons.pads);
    this.#drawList(session);
  }

  #drawTop(session) {
    const { patient_id, started_at, observer, second } = session;
    const room = patientNamed(patient_id)?.room;
    const since = `Since ${when(started_at)} · ${duration(now() - Date.parse(started_at))}`;
    const length = isOver(session) ? (session.pause ? "Paused" : "Ended") : since;
    const more = () =>
      openMore(session, this.#observation.episodes.entries.length, (reason) => this.#confirmStop(reason));
    const facts = [room && roomName(room), observer, length].filter(Boolean).join(" · ");
    patch(
      this.#top,
      h("div.title", h("h1", patient_id), h("span.muted", facts), queueBadge(session, this.#observation)),
      h(
        "div.actions",
        soundButton(() => this.#draw()),
        // Disabled and not left out, as a shorter row may wrap otherwise and move the buttons below.
        button("Hand over", askToHandOver, { disabled: Boolean(second || session.relieved) }),
        button("Switch patient", () => this.#switchPatient()),
        button("End session", () => this.#confirmStop(), {
          disabled: isOver(session) || Boolean(session.relieved),
        }),
        button("More", more),
      ),
    );
  }

  #drawList(session) {
    const { entries } = this.#observation;
    const undo = { disabled: !this.#undoable(entries), "aria-keyshortcuts": "U" };
    patch(
      this.#list,
      h(
        "div.heading",
        h("h2", plural(entries.length, "entry", "entries")),
        button([icon("undo"), "Undo"], () => this.#undo(), undo),
      ),
      h(
        "div.scroll",
        entryList(session, entries.slice(0, this.#listed)),
        entries.length > this.#listed && button("Show earlier entries", () => (this.#listed = Infinity)),
      ),
    );
  }
}

// The recorder.

import { now } from "../core/clock.js";
import { keepAwake } from "../core/device.js";
import { fill, h, patch } from "../core/dom.js";
import { chance, duration, plural, timeOfDay, when } from "../core/format.js";
import { ask } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { horizonOf, isTrustworthy, riskState } from "../core/risk.js";
import { Scope } from "../core/scope.js";
import { setAlarm, unlockSound } from "../core/sound.js";
import { badge, button, notice, toast } from "../core/widgets.js";
import { acknowledgeButton, response } from "../station/alerts.js";
import { endSession, moveToNewSession, press, refusedEpisodes, retract, startSession } from "./actions.js";
import { entryList } from "./entries.js";
import { Observation } from "./observation.js";
import { refusedSteps, waitingCount } from "./outbox.js";
import { isForShortcuts, pads } from "./pads.js";
import { pickerScreen } from "./picker.js";
import { recording, setRecording } from "./sessions.js";

const LISTED_AT_FIRST = 50;

export function recorderScreen(root, scope) {
  let inner;
  function show() {
    inner?.close();
    inner = new Scope();
    root.dataset.screen = recording() ? "recorder" : "picker";
    if (recording()) new Recorder(root, inner, show);
    else pickerScreen(root, inner, show);
  }
  scope.onClose(() => inner.close());
  show();
}

class Recorder {
  #parts = {
    top: h("div.heading"),
    risk: h("div"),
    list: h("section.card.log", { "aria-label": "Entries" }),
  };
  #recordedHere = [];
  #listed = LISTED_AT_FIRST;
  #withSound = false;
  #observation;

  constructor(root, scope, leave) {
    this.leave = leave;
    this.#observe(recording());
    const { top, risk, list } = this.#parts;
    fill(
      root,
      top,
      h(
        "div.recorder",
        h(
          "div.controls",
          risk,
          pads(scope, (behavior) => this.#press(behavior)),
        ),
        list,
      ),
    );
    keepAwake(scope);
    scope.every(1000, () => this.#draw());
    scope.on(window, "keydown", (event) => {
      const isUndo = event.code === "KeyU" || (event.code === "KeyZ" && (event.ctrlKey || event.metaKey));
      if (isUndo && !event.repeat && isForShortcuts(event)) this.#undo();
    });
    scope.onClose(() => {
      this.#observation.scope.close();
      setAlarm(null);
    });
  }

  #observe(session) {
    this.#observation?.scope.close();
    this.#observation = new Observation(session, new Scope());
    this.#observation.scope.on(this.#observation, "change", () => this.#draw());
  }

  #startAgain() {
    const { session } = this.#observation;
    const tooLate = refusedEpisodes(session, new Date(session.ended_at ?? 0).getTime());
    this.#observe(
      tooLate.length ? moveToNewSession(tooLate) : startSession(session.patient_id, session.ward),
    );
  }

  /** The observer's eyes are on the child, so a press counts even if the session has been ended elsewhere. */
  #press(behavior) {
    if (this.#observation.ended) this.#startAgain();
    const hold = press(this.#observation.session, behavior);
    this.#recordedHere.push(hold.episode);
    return hold;
  }

  /** Only what was recorded on this screen: the newest entry may be a colleague's. */
  #undoable(episodes = this.#observation.episodes) {
    return episodes.find(({ id, status }) => this.#recordedHere.includes(id) || status !== "sent");
  }

  #undo() {
    const episode = this.#undoable();
    if (!episode) return;
    retract(this.#observation.session, episode.id);
    toast(`Removed ${episode.behavior} at ${timeOfDay(episode.at)}.`);
  }

  #confirmEnd() {
    const { session } = this.#observation;
    const action = () => {
      if (this.#observation.ended) setRecording(null);
      else endSession(this.#observation.session, this.#observation.episodes[0]?.at);
      this.leave();
    };
    ask(
      { title: `End the session of ${session.patient_id}?`, confirm: "End session", action },
      h(
        "p",
        "The patient leaves the board, and their alerts close. Entries that are waiting will still be sent.",
      ),
    );
  }

  #switchPatient() {
    setRecording(null);
    if (!this.#observation.ended)
      toast("The session stays open. The station is alerted if nobody observes it.");
    this.leave();
  }

  #toggleSound() {
    this.#withSound = !this.#withSound;
    if (this.#withSound) unlockSound();
    this.#draw();
  }

  #draw() {
    const { session, episodes, risk, ended } = this.#observation;
    setAlarm(this.#withSound && risk?.alert?.sounding ? "alert" : null);
    const sound = [icon(this.#withSound ? "sound" : "silent"), this.#withSound ? "Sound on" : "Silent"];
    const length = ended
      ? "Ended"
      : `Since ${when(session.started_at)} · ${duration(now() - Date.parse(session.started_at))}`;
    patch(
      this.#parts.top,
      h("div.title", h("h1", session.patient_id), h("span.muted", length), queueBadge()),
      h(
        "div.actions",
        button(sound, () => this.#toggleSound()),
        button("Switch patient", () => this.#switchPatient()),
        !ended && button("End session", () => this.#confirmEnd()),
      ),
    );
    patch(this.#parts.risk, ended ? this.#endedNotice(session) : riskPanel(risk));
    const undo = { disabled: !this.#undoable(episodes), "aria-keyshortcuts": "U" };
    const showAll = () => (this.#listed = Infinity);
    patch(
      this.#parts.list,
      h(
        "div.heading",
        h("h2", plural(episodes.length, "entry", "entries")),
        button([icon("undo"), "Undo"], () => this.#undo(), undo),
      ),
      h(
        "div.scroll",
        entryList(session, episodes.slice(0, this.#listed)),
        episodes.length > this.#listed && button("Show earlier entries", showAll),
      ),
    );
  }

  #endedNotice({ ended_at }) {
    const fact = ended_at
      ? `This session was ended at ${when(ended_at)}.`
      : "The server no longer has this session.";
    const text = [h("strong", fact), " A press starts a new one."];
    return notice(
      "danger",
      "high",
      text,
      button("Start a new session", () => this.#startAgain()),
    );
  }
}

function queueBadge() {
  const [waiting, refused] = [waitingCount(), refusedSteps().length];
  if (waiting) return badge("elevated queue", `${waiting} waiting to send`, "waiting");
  return refused
    ? badge("high queue", `${refused} refused`, "high")
    : badge("good queue", "All sent", "check");
}

function riskPanel(risk) {
  const { forecast, alert } = risk ?? {};
  const state = riskState(forecast, alert);
  return h(
    "div.risk",
    { class: state.name },
    icon(state.name),
    h(
      "div",
      h("strong", { role: "status" }, state.words),
      h("p", riskDetail(forecast), alert && response(alert) && ` ${response(alert)}.`),
    ),
    alert?.state === "open" && acknowledgeButton(alert),
  );
}

function riskDetail(forecast) {
  if (!forecast) return "No contact with the server. Keep recording, and call for help in person.";
  if (!isTrustworthy(forecast)) return "The forecast resumes when the episode ends.";
  return `${chance(horizonOf(forecast, 5).p_onset.median)} chance of an onset in the next 5 minutes.`;
}

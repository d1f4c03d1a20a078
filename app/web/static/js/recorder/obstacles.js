// Says why steps are waiting under an obstacle, and lets a person choose. The codes are in clashes.js.

import { wardName } from "../core/account.js";
import { h } from "../core/dom.js";
import { plural } from "../core/format.js";
import { ask, dialog } from "../core/forms.js";
import { button, notice } from "../core/widgets.js";
import { endOf } from "./clashes.js";
import { JOINING_EXPLAINED, transferExplained } from "./joining.js";
import { isOnset, outbox, stepsOf, update } from "./outbox.js";
import { choose, moveToNewSession, redirect } from "./session-actions.js";
import { isRecording, isSameSession, noteSession, setRecording } from "./sessions.js";

/** One step for each session that has any. */
export function obstructedSteps() {
  const all = outbox.steps.filter(({ obstacle }) => obstacle);
  return all.filter(
    (step, index) => index === all.findIndex((other) => isSameSession(other.session, step.session)),
  );
}

export function obstacleNotice(step) {
  const { fact, advice, label } = explain(step);
  return notice(
    "danger",
    "high",
    [h("strong", fact), ` ${advice}`],
    button(label, () => openChoice(step)),
  );
}

export function forbidden({ patient_id }) {
  return {
    fact: `This device may not record for ${patient_id}'s ward.`,
    advice: "Entries are kept here and raise no alert. Call for help in person.",
  };
}

function explain({ obstacle, session }) {
  const { patient_id } = session;
  const who = obstacle.observer ?? "Someone else";
  const waiting = "Your entries wait until you choose.";
  if (obstacle.code === "observed")
    return {
      fact: `${who} ${endOf(session) ? "was" : "is"} also observing ${patient_id}.`,
      advice: waiting,
      label: "Choose",
    };
  if (obstacle.code === "relieved")
    return {
      fact: `You recorded after ${who} took over ${patient_id}.`,
      advice: "Those entries wait until you choose.",
      label: "Choose",
    };
  if (obstacle.code === "forbidden") return { ...forbidden(session), label: "What to do" };
  return {
    fact: `${patient_id}'s session is open on ${obstacle.ward ? wardName(obstacle.ward) : "another ward"}.`,
    advice: "Entries are kept here and raise no alert. Call for help in person.",
    label: obstacle.ward ? "Transfer" : "What to do",
  };
}

function openChoice(step) {
  dialog(explain(step).fact, (close) => {
    const { text, choices } = choicesFor(step);
    const option = ([label, action], index) => {
      const act = () => {
        close();
        // It may have passed while the question was open.
        return outbox.steps.some(({ id, obstacle }) => id === step.id && obstacle) && action();
      };
      return button(label, act, {
        class: label === "Discard" ? "danger" : index === choices.length - 1 && "primary",
      });
    };
    return [
      h("p", text),
      h("div.actions", button("Not now", close, { class: "apart" }), choices.map(option)),
    ];
  });
}

function choicesFor(step) {
  const { obstacle, session } = step;
  const asSecond = () => redirect(session, { second: true });
  const doubling =
    "If you both recorded the same events, counting yours would double them. A second observer's entries are kept, but never counted.";
  if (obstacle.code === "relieved") {
    const late = () => stepsOf(session).filter((other) => other.obstacle?.code === "relieved");
    return {
      text: doubling,
      choices: [
        ["Count my entries", () => choose(late(), "count")],
        ["Keep as second observer's", () => moveToNewSession(late(), true)],
      ],
    };
  }
  if (obstacle.code === "observed" && endOf(session))
    return {
      text: doubling,
      choices: [
        ["Count my entries", () => choose([step], "count")],
        ["Keep as second observer's", asSecond],
      ],
    };
  if (obstacle.code === "observed")
    return {
      text: `${JOINING_EXPLAINED} Taking over counts your entries so far, as well as theirs.`,
      choices: [
        ["Second observer", asSecond],
        ["Take over", () => choose([step], "take-over")],
      ],
    };
  if (obstacle.ward)
    return {
      text: transferExplained(session, obstacle.ward, obstacle.observer),
      choices: [
        ["Discard", () => confirmDiscard(session)],
        ["Transfer", () => choose([step], "transfer")],
      ],
    };
  return {
    text: `Ask someone who works on both wards to transfer ${session.patient_id} to ${wardName(session.ward)}, or log in for the patient's ward. The entries are then sent by themselves.`,
    choices: [["Discard", () => confirmDiscard(session)]],
  };
}

function confirmDiscard(session) {
  async function action() {
    noteSession({ ...session, missing: true });
    if (isRecording(session)) setRecording(null);
    await update([], stepsOf(session));
  }
  const count = stepsOf(session).filter(isOnset).length;
  ask(
    { title: "Discard it for good?", confirm: "Discard", tone: "danger", action },
    h("p", `${plural(count, "entry", "entries")} for ${session.patient_id} will never be sent.`),
  );
}

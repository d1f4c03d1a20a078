// The questions between picking a patient and recording: is it the right one, and who else observes them?

import { wardName } from "../core/account.js";
import { h } from "../core/dom.js";
import { roomName } from "../core/format.js";
import { VERBATIM, ask, dialog, field, form, submit } from "../core/forms.js";
import { button } from "../core/widgets.js";
import { forgetMadeHere } from "./actions.js";
import { lookUp } from "./census.js";
import { stepsOf } from "./outbox.js";
import { startSession } from "./session-actions.js";
import { isOver, observerName, recentSessions, serverId, setObserverName, setRecording } from "./sessions.js";

export const PATIENT_ID = {
  ...VERBATIM,
  required: true,
  maxlength: 128,
  pattern: "[^\\p{Cc}]*[^\\p{Cc}\\s][^\\p{Cc}]*",
};
export const PERSONS_NAME = {
  required: true,
  maxlength: 64,
  pattern: PATIENT_ID.pattern,
  autocomplete: "off",
};
export const JOINING_EXPLAINED =
  "If you take over, their tablet stops recording. A second observer records beside them, to check agreement: those entries raise no alerts.";

export const asTyped = (text) => text.trim().normalize("NFC");

/** Calls `use` with the patient who is meant. An id that only looks like another patient's is asked about first. */
export async function identify(id, use) {
  const { patient, alike } = await lookUp(id);
  const rivals = patient ? alike.filter(({ admitted }) => admitted && !patient.admitted) : alike;
  if (!rivals.length) return use(patient ?? { patient_id: id });
  dialog(`Did you mean ${rivals.map(({ patient_id }) => patient_id).join(" or ")}?`, (close) => {
    const using = (meant) => () => {
      close();
      return use(meant);
    };
    const option = (rival) =>
      button([h("strong", rival.patient_id), whereabouts(rival)], using(rival), { class: "primary" });
    return [
      h("p", `You typed “${id}”, which looks the same but would be another patient, with a separate risk.`),
      h("div.choices", rivals.map(option)),
      h(
        "div.actions",
        button("No, admit another patient", using(patient ?? { patient_id: id }), { class: "apart" }),
        button("Cancel", close),
      ),
    ];
  });
}

export function whereabouts({ admitted, ward, room }) {
  return admitted ? [wardName(ward), room && roomName(room)].filter(Boolean).join(" · ") : "Discharged";
}

/** The patient's open session as far as this device knows, which is better than the census while steps wait. */
export function openSessionOf({ patient_id, open_session_id = null }, censusIsFresh) {
  const last = recentSessions().findLast((session) => session.patient_id === patient_id && !session.second);
  const isListed = last && serverId(last.id) === open_session_id;
  if (last && isOver(last) && isListed) return { own: null, isObserved: false };
  const isOurs =
    last && !isOver(last) && !last.relieved && (isListed || !censusIsFresh || stepsOf(last).length > 0);
  return { own: isOurs ? last : null, isObserved: Boolean(isOurs || open_session_id) };
}

export function observe(patient, ward, censusIsFresh) {
  const wanted = { patient_id: patient.patient_id, ward };
  if (patient.admitted && patient.ward !== ward) return askToTransfer(patient, wanted);
  const { own, isObserved } = openSessionOf(patient, censusIsFresh);
  if (own) setRecording(own);
  else if (isObserved) askHowToJoin(wanted, patient.observer);
  else startSession(wanted);
}

export function transferExplained({ patient_id, ward }, from, observer) {
  const relief = observer ? ` You take over from ${observer}, whose tablet stops recording.` : "";
  return `${patient_id} is on ${wardName(from)}. A transfer moves the patient, with their risk and alerts, to ${wardName(ward)}.${relief}`;
}

function askToTransfer(patient, wanted) {
  const action = () => startSession(wanted, "transfer");
  ask(
    {
      title: `Transfer ${patient.patient_id} to ${wardName(wanted.ward)}?`,
      confirm: "Transfer",
      tone: "primary",
      action,
    },
    h(
      "p",
      transferExplained(
        wanted,
        patient.ward,
        patient.open_session_id && (patient.observer ?? "their observer"),
      ),
    ),
  );
}

export function askHowToJoin({ patient_id, ward }, observer) {
  dialog(`${observer ?? "Someone"} is observing ${patient_id}`, (close) => {
    function join(name, second) {
      close();
      setObserverName(asTyped(name));
      forgetMadeHere();
      startSession({ patient_id, ward, second }, second ? "ask" : "take-over");
    }
    const element = form(
      ({ observer: name }) => join(name, false),
      h("p", JOINING_EXPLAINED),
      field("Your name", "observer", { ...PERSONS_NAME, value: observerName() }),
      h(
        "div.actions",
        button("Cancel", close, { class: "apart", autofocus: true }),
        button(
          "Second observer",
          () => element.reportValidity() && join(element.elements.observer.value, true),
        ),
        submit("Take over"),
      ),
    );
    return element;
  });
}

// Pick a patient, then start or join the session.

import { currentWard } from "../core/account.js";
import { allItems, ignoreApiError, path, poll } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { byId } from "../core/format.js";
import { VERBATIM, field, form, submit } from "../core/forms.js";
import { recall, remember } from "../core/saved.js";
import { badge, button, card, empty, heading } from "../core/widgets.js";
import { startSession } from "./actions.js";
import { outbox } from "./outbox.js";
import { setRecording } from "./sessions.js";

const REFRESH_MS = 5000;
const MOST_SHOWN = 48;
const PATIENT_ID = {
  ...VERBATIM,
  required: true,
  maxlength: 128,
  pattern: "[^\\p{Cc}]*[^\\p{Cc}\\s][^\\p{Cc}]*",
};

export function pickerScreen(root, scope, onPicked) {
  const ward = currentWard().id;
  const list = h("div");
  let patients = recall("patients", {})[ward] ?? [];
  let open = [];

  const isEnding = (session) =>
    outbox.steps.some((step) => step.kind === "end" && step.session.id === session.id);
  const openSession = (patient) =>
    open.find((session) => session.patient_id === patient && !isEnding(session));

  function pick(patient) {
    if (openSession(patient)) setRecording(openSession(patient));
    else startSession(patient, ward);
    onPicked();
  }

  function draw() {
    const typed = entry.elements.patient.value.trim().toLowerCase();
    // The latest patients, in an order that does not change under a finger.
    const matching = patients
      .filter((patient) => patient.toLowerCase().includes(typed))
      .slice(0, MOST_SHOWN)
      .sort(byId);
    const option = (patient) => {
      const action = openSession(patient)
        ? badge("accent", "Join session")
        : h("span.muted", "Start session");
      return button([h("strong", patient), action], () => pick(patient), { "data-key": patient });
    };
    const none = empty(
      typed ? "No earlier patient has this id" : "No patients yet",
      "Type an id above to start a first session.",
    );
    patch(list, matching.length ? h("div.picks", matching.map(option)) : none);
  }

  async function refresh() {
    const known = await allItems(path`/v1/wards/${ward}/patients`, {}, poll);
    open = await allItems("/v1/sessions", { ward, state: "open" }, poll);
    patients = known.map((patient) => patient.patient_id);
    remember("patients", { ...recall("patients", {}), [ward]: patients });
    draw();
  }

  const entry = form(
    ({ patient }) => pick(patient.trim().normalize("NFC")),
    h(
      "div.inline",
      field("Patient id", "patient", { ...PATIENT_ID, oninput: draw }),
      submit("Start or join"),
    ),
  );
  fill(
    root,
    heading("Who are you observing?"),
    h("section.card", entry, h("p.muted", "Use the unit's code for the patient, never a name.")),
    card("Patients on this ward", list),
  );
  draw();
  scope.every(REFRESH_MS, () => refresh().catch(ignoreApiError));
}

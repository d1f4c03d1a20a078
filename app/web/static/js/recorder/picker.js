// Pick a patient from the census, or type an id.

import { currentWard } from "../core/account.js";
import { ignoreApiError } from "../core/api.js";
import { stopwatch } from "../core/clock.js";
import { fill, h, patch } from "../core/dom.js";
import { byId, roomName } from "../core/format.js";
import { field, form, submit } from "../core/forms.js";
import { PAUSES } from "../core/risk.js";
import { badge, button, card, empty, heading } from "../core/widgets.js";
import { census, readCensus } from "./census.js";
import { PATIENT_ID, asTyped, identify, observe, openSessionOf, whereabouts } from "./joining.js";
import { skeleton } from "./likeness.js";
import { outbox } from "./outbox.js";
import { earlierSessions } from "./review.js";
import { recentSessions } from "./sessions.js";
import { readButtons, readVocabulary } from "./vocabulary.js";

const REFRESH_MS = 5000;
const FULL_REFRESH_MS = 300_000;
const MOST_OTHERS = 12;

export function pickerScreen(root, scope) {
  const ward = currentWard().id;
  const list = h("div.stack");
  let sinceRead = () => Infinity;
  let sinceFullRead = () => Infinity;

  const isFresh = () => sinceRead() < 2 * REFRESH_MS && navigator.onLine;
  const isHere = (patient) => patient.admitted && patient.ward === ward;
  const pick = (patient) => !scope.closed && observe(patient, ward, isFresh());

  function option(patient) {
    const { patient_id, room, observer, pause } = patient;
    const { own, isObserved } = openSessionOf(patient, isFresh());
    const facts = [room && roomName(room), isObserved ? (own?.observer ?? observer) : PAUSES[pause]];
    const action = isObserved
      ? badge("accent", own ? "Carry on" : "Join session")
      : h("span.muted", "Start session");
    const content = isHere(patient)
      ? [action, h("small", facts.filter(Boolean).join(" · "))]
      : h("span.muted", whereabouts(patient));
    // A former patient's id may look like a present one's.
    const choose = () => (patient.admitted ? pick(patient) : identify(patient_id, pick));
    return button([h("strong", patient_id), content], choose, { "data-key": patient_id });
  }

  function draw() {
    const typed = asTyped(entry.elements.patient.value);
    const matches = ({ patient_id }) =>
      patient_id.toLowerCase().includes(typed.toLowerCase()) || skeleton(patient_id) === skeleton(typed);
    const matching = census().filter(matches);
    // By id, an order that does not change under a finger.
    const options = (patients) =>
      h("div.picks", patients.sort((a, b) => byId(a.patient_id, b.patient_id)).map(option));
    const here = matching.filter(isHere);
    const others = matching
      .filter((patient) => !isHere(patient) && (typed || patient.ward === ward))
      .slice(0, MOST_OTHERS);
    const none = empty(
      typed ? "Nobody on this ward has this id" : "No patients yet",
      "Type an id above to admit a patient and start.",
    );
    patch(
      list,
      card("Patients on this ward", here.length ? options(here) : none),
      others.length > 0 && card("Not on this ward now", options(others)),
    );
  }

  async function refresh() {
    const inFull = sinceFullRead() > FULL_REFRESH_MS;
    await readCensus(inFull);
    sinceRead = stopwatch();
    draw();
    if (!inFull) return;
    await readVocabulary();
    // So that any of them can be observed offline, with their own buttons.
    for (const { patient_id } of census().filter(isHere)) if (!scope.closed) await readButtons(patient_id);
    sinceFullRead = stopwatch();
  }

  const entry = form(
    ({ patient }) => identify(asTyped(patient), pick),
    h(
      "div.inline",
      field("Patient id", "patient", { ...PATIENT_ID, oninput: draw }),
      submit("Start or join"),
    ),
  );
  fill(
    root,
    heading(
      "Who are you observing?",
      recentSessions().length > 0 && button("Earlier sessions", () => earlierSessions()),
    ),
    h("section.card", entry, h("p.muted", "Use the unit's code for the patient, never a name.")),
    list,
  );
  draw();
  scope.on(outbox, "change", draw);
  scope.every(REFRESH_MS, () => refresh().catch(ignoreApiError));
}

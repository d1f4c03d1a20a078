// Admitting a patient, without making a second one of somebody who is known already.

import { currentWard } from "../core/account.js";
import { allItems } from "../core/api.js";
import { STAY_OPEN, ask, decide, refusal } from "../core/forms.js";
import { toast } from "../core/widgets.js";
import { detailFields, findPatient, idField, savePatient, spelled, whereabouts } from "./census.js";

/** `former` is a patient who comes back, or null. */
export function admit(former, done) {
  const ward = currentWard();
  async function action({ patient_id, room, plan }) {
    const id = former?.patient_id ?? (await intendedId(patient_id.trim()));
    if (id === null || !(await mayAdmit(id, ward))) return STAY_OPEN;
    // A plan that was not shown here is not cleared by an empty field.
    await savePatient(id, {
      ward: ward.id,
      room: room.trim() || null,
      plan: plan.trim() || (former ? null : undefined),
    });
    toast(`${id} is admitted to ${ward.name}.`);
    await done();
  }
  ask(
    { title: former ? `Admit ${former.patient_id}` : "Admit a patient", confirm: "Admit", action },
    !former && idField("Patient id", "A code, not the patient's name."),
    detailFields({ plan: former?.plan }),
  );
}

/** The typed id, or the known one that was meant. Null if the question was cancelled. */
async function intendedId(id) {
  if (!id) throw refusal("Give the patient's id.");
  if (await findPatient(id)) return id;
  const alike = await allItems("/v1/patients", { resembling: id });
  if (!alike.length) return id;
  const same = alike.map((known) => [
    known.patient_id,
    `Yes, it is ${spelled(known.patient_id)}, ${whereabouts(known)}`,
  ]);
  const text = `${spelled(id)} looks like an id that is in use. A second id would split one patient's history and risk in two.`;
  return decide("Is this the same patient?", text, [...same, [id, `No, admit ${id} as a new patient`]]);
}

/** The same request would transfer a patient from another ward, so that is asked first. */
async function mayAdmit(id, ward) {
  const known = await findPatient(id);
  if (!known?.admitted) return true;
  if (known.ward === ward.id) throw refusal(`${id} is on this ward already.`);
  const text = `${id} is ${whereabouts(known)}. Observation, risk and alerts move with the patient.`;
  return decide(`Transfer ${id}?`, text, [[true, `Transfer to ${ward.name}`]]);
}

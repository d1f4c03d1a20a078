// Changes to a patient's stay. Each takes the patient's row and `done`, which reads the census again.

import { account, may, wardName } from "../core/account.js";
import { get, path, post, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { VERBATIM, ask, choice, decide, field, refusal, textArea } from "../core/forms.js";
import { toast } from "../core/widgets.js";

const LONGEST_PLAN = 2000;

const address = (id) => path`/v1/patients/${id}`;

export const savePatient = (id, body) => request("PUT", address(id), { body });
export const whereabouts = ({ admitted, ward }) => (admitted ? `on ${wardName(ward)}` : "not admitted now");
export const idField = (label, hint) => field(label, "patient_id", { ...VERBATIM, required: true }, hint);

/** Null for an id that is not in use. */
export function findPatient(id) {
  return get(address(id)).catch((error) => {
    if (error.status === 404) return null;
    throw error;
  });
}

/** Two ids can look exactly the same, so this points out what the eye misses. */
export function spelled(id) {
  if (/[\p{Default_Ignorable_Code_Point}\p{Cf}]/u.test(id)) return `${id} (with a hidden character)`;
  return /[\p{Script=Cyrillic}\p{Script=Greek}]/u.test(id) ? `${id} (with Cyrillic or Greek letters)` : id;
}

export function detailFields({ room = null, plan = null }) {
  const hint = "A few words, which the station shows beside a high alert.";
  return [
    field("Room", "room", { value: room }),
    textArea("What helps", "plan", plan, { maxlength: LONGEST_PLAN }, hint),
  ];
}

/** Saving names a ward, and would bring back a patient whom a colleague has just moved or discharged. */
async function requireStillThere({ patient_id, ward }) {
  const now = await findPatient(patient_id);
  if (!now?.admitted || now.ward !== ward) throw refusal(`${patient_id} is no longer on ${wardName(ward)}.`);
}

export function changeDetails(patient, done) {
  async function action(values) {
    // Only what was edited, so that a colleague's change to the other field stands.
    const edited = Object.entries(values)
      .map(([name, text]) => [name, text.trim() || null])
      .filter(([name, text]) => text !== patient[name]);
    await requireStillThere(patient);
    await savePatient(patient.patient_id, { ward: patient.ward, ...Object.fromEntries(edited) });
    await done();
  }
  ask({ title: `Edit ${patient.patient_id}`, confirm: "Save", action }, detailFields(patient));
}

export async function moreActions(patient, done, everyone) {
  const options = [
    patient.admitted && account.wards.length > 1 && [transfer, "Transfer to another ward"],
    patient.admitted && [discharge, "Discharge"],
    may("clinician") && [rename, "Correct the id"],
    may("clinician") &&
      (everyone.length > 1 || patient.look_alikes.length > 0) && [merge, "Merge into another patient"],
  ].filter(Boolean);
  const text = may("clinician")
    ? "What do you want to do?"
    : "Only a clinician can correct an id or merge two patients.";
  const open = await decide(spelled(patient.patient_id), text, options);
  open?.(patient, done, everyone);
}

function transfer(patient, done) {
  const id = patient.patient_id;
  const others = account.wards.filter((ward) => ward.id !== patient.ward).map((ward) => [ward.id, ward.name]);
  async function action({ ward, room }) {
    await requireStillThere(patient);
    await savePatient(id, { ward, room: room.trim() || null });
    toast(`${id} is now on ${wardName(ward)}.`);
    await done();
  }
  ask(
    { title: `Transfer ${id}`, confirm: "Transfer", action },
    h("p", "Observation, risk and alerts move with the patient, and will sound at the other ward's station."),
    choice("To ward", "ward", others, null),
    field("Room there", "room"),
  );
}

function discharge({ patient_id: id }, done) {
  async function action() {
    await post(`${address(id)}/discharge`);
    toast(`${id} is discharged.`);
    await done();
  }
  ask(
    { title: `Discharge ${id}?`, confirm: "Discharge", action },
    h("p", "The patient leaves the board, and any observation ends. Their history is kept."),
  );
}

function rename({ patient_id: id }, done) {
  async function action({ patient_id }) {
    const into = patient_id.trim();
    if (!into || into === id) throw refusal("Give the id that the patient should have.");
    // The same request would merge two patients.
    if (await findPatient(into))
      throw refusal(`${into} is in use. If that is the same patient, merge the two.`);
    await post(`${address(id)}/merge`, { into });
    toast(`${id} is now ${into}.`);
    await done();
  }
  ask(
    { title: `Correct the id ${id}`, confirm: "Change id", action },
    idField("New id", "The whole history goes along."),
  );
}

function merge({ patient_id: id, look_alikes }, done, everyone) {
  const ids = new Set([...look_alikes, ...everyone.map((other) => other.patient_id)]);
  ids.delete(id);
  async function action({ into }) {
    if (!into) throw refusal("Choose the patient to keep.");
    await post(`${address(id)}/merge`, { into });
    toast(`${id} is merged into ${into}.`);
    await done();
  }
  const options = [["", "Choose…"], ...[...ids].map((other) => [other, spelled(other)])];
  ask(
    { title: `Merge ${spelled(id)}`, confirm: "Merge for good", tone: "danger", action },
    h(
      "p",
      `Everything recorded for ${id} becomes the other patient's, and the id ${id} is removed. This cannot be undone.`,
    ),
    choice("The same patient as", "into", options, look_alikes[0]),
  );
}

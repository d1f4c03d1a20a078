// Every screen by its address. `show(root, scope, query)` draws it, and `role` is the lowest that may open it.

import { adminScreen } from "../admin/screen.js";
import { dataScreen } from "../data/screen.js";
import { patientListScreen } from "../patient/list.js";
import { patientScreen } from "../patient/screen.js";
import { phoneScreen } from "../phone/screen.js";
import { policyScreen } from "../policy/screen.js";
import { unitFitScreen } from "../policy/unit.js";
import { recorderScreen } from "../recorder/screen.js";
import { figuresScreen } from "../round/figures.js";
import { handoverScreen } from "../round/handover.js";
import { wordsScreen } from "../round/words.js";
import { boardScreen } from "../station/board.js";

export const SCREENS = {
  board: { title: "Board", tab: "Board", role: "viewer", show: boardScreen },
  record: { title: "Recorder", tab: "Record", role: "observer", show: recorderScreen },
  patients: { title: "Patients", tab: "Patients", role: "viewer", show: patientListScreen },
  patient: { title: "Patient", under: "patients", role: "viewer", show: patientScreen },
  phone: { title: "On duty", tab: "On duty", role: "responder", show: phoneScreen },
  ward: { title: "Ward figures", tab: "Ward", role: "viewer", show: figuresScreen },
  handover: { title: "Handover", under: "ward", role: "viewer", show: handoverScreen },
  words: { title: "The unit's words", under: "ward", role: "clinician", show: wordsScreen },
  policy: { title: "Alert policy", tab: "Policy", role: "clinician", show: policyScreen },
  fit: { title: "Fit to this unit", under: "policy", role: "clinician", show: unitFitScreen },
  reports: { title: "Reports and export", tab: "Reports", role: "clinician", show: dataScreen },
  admin: { title: "Administration", tab: "Admin", role: "admin", show: adminScreen },
};

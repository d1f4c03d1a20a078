import { request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { plural } from "../core/format.js";
import { VERBATIM, field, form, submit } from "../core/forms.js";
import { remember } from "../core/saved.js";
import { card, notice } from "../core/widgets.js";

const TIMEOUT_MS = 300_000;

export function erasurePage(root) {
  const result = h("div.stack", { role: "status" });
  async function erase({ patient_id, confirm, reason }) {
    fill(result);
    const body = { patient_id, confirm, reason: reason.trim() || undefined };
    const { sessions, episodes } = await request("POST", "/v1/admin/patients/erase", {
      body,
      timeout: TIMEOUT_MS,
    });
    remember("patients", null);
    eraseForm.reset();
    fill(
      result,
      notice("good", "check", `Erased ${plural(sessions, "session")} and ${plural(episodes, "episode")}.`),
    );
  }
  const eraseForm = form(
    erase,
    h(
      "div.fields",
      field("Patient id", "patient_id", { ...VERBATIM, required: true }),
      field("The same id again", "confirm", { ...VERBATIM, required: true }),
      field("Reason", "reason", {}, "For the audit log. Do not name the patient."),
    ),
    h("div.actions", submit("Erase for good", "danger")),
  );
  const warning =
    "This removes everything about the patient, on every ward, and cannot be undone. Earlier backups and exports still hold them.";
  fill(root, card("Erase a patient", h("p", warning), eraseForm, result));
}

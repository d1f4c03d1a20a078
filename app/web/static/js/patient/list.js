// Everyone who has been observed on the ward.

import { currentWard } from "../core/account.js";
import { allItems, path } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { NO_VALUE, dayAndTime } from "../core/format.js";
import { VERBATIM, field } from "../core/forms.js";
import { badge, heading, link, table } from "../core/widgets.js";

const COLUMNS = {
  Patient: ({ patient_id }) => h("a", { href: link("patient", { id: patient_id }) }, patient_id),
  Now: (patient) =>
    patient.open_session_id ? badge("accent", "Session open") : h("span.muted", "No session"),
  Sessions: (patient) => patient.sessions,
  "Latest session": (patient) => (patient.last_started_at ? dayAndTime(patient.last_started_at) : NO_VALUE),
};

export async function patientListScreen(root) {
  const patients = await allItems(path`/v1/wards/${currentWard().id}/patients`);
  const list = h("div");
  function draw(typed) {
    const matching = patients.filter(({ patient_id }) =>
      patient_id.toLowerCase().includes(typed.trim().toLowerCase()),
    );
    fill(
      list,
      table(
        COLUMNS,
        matching,
        typed ? "No patient has this id" : "Nobody has been observed on this ward yet",
      ),
    );
  }
  const search = field("Find by id", "patient", {
    ...VERBATIM,
    type: "search",
    oninput: ({ target }) => draw(target.value),
  });
  fill(root, heading("Patients"), h("section.card", patients.length > 0 && h("div.fields", search), list));
  draw("");
}

// What a clinician can take away: reports and exports.

import { account, currentWard } from "../core/account.js";
import { withQuery } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { VERBATIM, checkbox, choice, field, form, submit } from "../core/forms.js";
import { card, download, heading } from "../core/widgets.js";
import { reportCard } from "./reports.js";

export function dataScreen(root, scope) {
  fill(root, heading("Reports and export"), reportCard(scope), exportCard());
}

function exportCard() {
  const wards = [...account.wards.map(({ id, name }) => [id, name]), ["", "All my wards"]];
  function save(values) {
    const { timezone } = account.wards.find(({ id }) => id === values.ward) ?? currentWard();
    const name = values.table === "sessions" ? "wardcast" : `wardcast-${values.table}`;
    return download(
      withQuery("/v1/export", { ...values, timezone, all_columns: true }),
      `${name}.${values.format}`,
    );
  }
  return card(
    "Export",
    h("p.muted", "Episodes are those of ended sessions. Dates and local times are in the ward's time zone."),
    form(
      save,
      h(
        "div.fields",
        choice("Table", "table", [
          ["sessions", "Episodes"],
          ["context", "Cues, states and responses"],
          ["patients", "Patients, rooms and plans"],
        ]),
        choice("Ward", "ward", wards, currentWard().id),
        field("Patient id", "patient_id", { ...VERBATIM, placeholder: "All patients" }),
        field("From", "from", { type: "date" }),
        field("To", "to", { type: "date" }),
        choice("Format", "format", [
          ["xlsx", "Excel workbook"],
          ["csv", "CSV"],
        ]),
      ),
      checkbox("Add second observers' sessions, marked as such", "second_observers"),
      h("div.actions", submit("Download export")),
    ),
  );
}

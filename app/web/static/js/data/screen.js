// What a clinician can take away: reports and exports.

import { account, currentWard } from "../core/account.js";
import { withQuery } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { VERBATIM, choice, field, form, submit } from "../core/forms.js";
import { card, download, heading } from "../core/widgets.js";
import { reportCard } from "./reports.js";

export function dataScreen(root, scope) {
  fill(root, heading("Reports and export"), reportCard(scope), exportCard());
}

function exportCard() {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const wards = [...account.wards.map(({ id, name }) => [id, name]), ["", "All my wards"]];
  const save = (values) =>
    download(withQuery("/v1/export", { ...values, timezone: timeZone }), `wardcast.${values.format}`);
  return card(
    "Export",
    h(
      "p.muted",
      `Ended sessions, one row for each episode. Dates are in this device's time zone, ${timeZone}.`,
    ),
    form(
      save,
      h(
        "div.fields",
        choice("Ward", "ward", wards, currentWard().id),
        field("Patient id", "patient_id", { ...VERBATIM, placeholder: "All patients" }),
        field("From", "from", { type: "date" }),
        field("To", "to", { type: "date" }),
        choice("Format", "format", [
          ["xlsx", "Excel workbook"],
          ["csv", "CSV"],
        ]),
      ),
      h("div.actions", submit("Download export")),
    ),
  );
}

// How long data is kept.

import { get, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { dayAndTime, plural } from "../core/format.js";
import { field, form, submit } from "../core/forms.js";
import { card, notice } from "../core/widgets.js";

const ROUTE = "/v1/admin/retention";
const PERIODS = {
  patient_days: [
    "Patients, in days",
    "After their discharge, last session and import. They are then erased for good.",
  ],
  evidence_days: ["The forecasts behind alerts, in days", "After the alert's end. The alert itself stays."],
  job_days: ["Reports and finished jobs, in days", null],
};

export async function retentionPage(root) {
  const stored = await get(ROUTE);
  const outlook = h("div", consequence(stored));
  async function save(values) {
    const days = Object.keys(PERIODS).map((name) => [name, values[name] ? Number(values[name]) : null]);
    fill(outlook, consequence(await request("PUT", ROUTE, { body: Object.fromEntries(days) })));
  }
  const period = ([name, [label, hint]]) =>
    field(
      label,
      name,
      { type: "number", min: 30, max: 36_500, placeholder: "For ever", value: stored[name] ?? "" },
      hint,
    );
  fill(
    root,
    card(
      "Retention",
      h(
        "p",
        "How long each kind of data is kept. An empty box keeps it for ever. A change first applies after a day.",
      ),
      form(save, Object.entries(PERIODS).map(period), outlook, h("div.actions", submit("Save retention"))),
    ),
  );
}

function consequence({ next_at, patients_due }) {
  if (!next_at) return h("p.muted", "Nothing is being removed.");
  if (!patients_due)
    return h("p.muted", `Next pass: ${dayAndTime(next_at)}. No patient is due to be erased.`);
  const text = `${plural(patients_due, "patient")} will be erased for good on ${dayAndTime(next_at)}.`;
  return notice("warning", "elevated", [h("strong", text), " Until then you can take this back."]);
}

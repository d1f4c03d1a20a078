// The choices that settle how a file is read. Each matches a flag of `wardcast import`.

import { h } from "../core/dom.js";
import { VERBATIM, checkbox, choice, field } from "../core/forms.js";

const DETECT = ["", "Work it out"];
const CHOICES = {
  date_order: ["Dates", { dmy: "Day first", mdy: "Month first", ymd: "Year first" }],
  decimal: ["Decimals", { point: "1.5", comma: "1,5" }],
  times: ["Times", { elapsed: "Since the session's start", clock: "Time of day" }],
  unit: ["Bare numbers", { ms: "Milliseconds", s: "Seconds", min: "Minutes", h: "Hours" }],
  nights: ["Rows after midnight", { calendar: "Have their own date", evening: "Keep the evening's date" }],
  clock_change: ["When the clocks change", { before: "The clock before", after: "The clock after" }],
  long_gaps: ["Months without a row", { calm: "Were calm", away: "The patient was away" }],
  observer: ["Recorded by", { first: "The first observer", second: "A second observer" }],
};

export function logOptions() {
  const days = h(
    "div.fields",
    { hidden: true },
    field("Hours covered", "hours", { ...VERBATIM, placeholder: "All day" }, "--hours, as in 07:00-21:00"),
    field("First day", "from", { type: "date" }, "--from, or each patient's first row"),
    field("Last day", "to", { type: "date" }, "--to, or each patient's last row"),
  );
  const label = checkbox("An incident log: days without a row were calm (--incidents)", "incidents");
  const box = label.querySelector("input");
  const follow = () => {
    days.hidden = !box.checked;
    for (const input of days.querySelectorAll("input")) input.disabled = !box.checked;
  };
  box.onchange = follow;
  return {
    element: [label, days],
    isOn: () => box.checked,
    set(isOn) {
      box.checked = isOn;
      follow();
    },
  };
}

export function readingOptions() {
  const choices = Object.entries(CHOICES).map(([name, [title, values]]) =>
    choice(title, name, [DETECT, ...Object.entries(values)], "", `--${name.replace("_", "-")}`),
  );
  return h(
    "details",
    h("summary", "More options"),
    h(
      "div.fields",
      field("Patient id", "patient", VERBATIM, "--patient, if the file has none"),
      field("Session length (seconds)", "length", { type: "number", min: 0, step: "any" }, "--length"),
      field("Session start", "start", { ...VERBATIM, placeholder: "2026-03-02 14:00" }, "--start"),
      field("Time zone", "timezone", { ...VERBATIM, placeholder: "Europe/London" }, "--timezone"),
      choices,
      field("Text encoding", "encoding", { ...VERBATIM, placeholder: "cp1252" }, "--encoding"),
      field("Rename patients", "renames", { ...VERBATIM, placeholder: "OLD=NEW; OLD=NEW" }, "--map-patient"),
    ),
    checkbox("Replace stored sessions that have changed (--replace)", "replace"),
    checkbox("Also store what repeats or overlaps stored sessions (--allow-overlap)", "allow_overlap"),
  );
}

/** Marks the options that a refusal asks for, and opens them. */
export function askFor(options, needs) {
  const controls = [...options.querySelectorAll(".field [name]")];
  for (const control of controls) {
    control.closest(".field").classList.toggle("needed", needs.includes(control.name));
  }
  options.open ||= controls.some((control) => needs.includes(control.name));
}

/** The form's data as the route takes it. */
export function importRequest(data, isPreview) {
  const body = new FormData();
  const renames = data
    .get("renames")
    .split(";")
    .map((pair) => ["map_patient", pair.trim()]);
  for (const [name, value] of [...data, ...renames]) {
    if (name !== "renames" && value !== "") body.append(name, value);
  }
  if (isPreview) body.append("dry_run", "true");
  return body;
}

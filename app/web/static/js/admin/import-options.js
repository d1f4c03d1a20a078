// The choices that settle how a file is read. Each matches a flag of `wardcast import`.

import { fill, h } from "../core/dom.js";
import { BEHAVIORS, plural } from "../core/format.js";
import { VERBATIM, checkbox, choice, field } from "../core/forms.js";

const DETECT = ["", "Work it out"];
const COLUMNS = {
  patient_id: "Patient",
  session_id: "Session",
  session_start: "Session start",
  session_end: "Session end",
  date: "Date",
  duration_s: "Session length",
  behavior: "Behaviour",
  onset_s: "Episode start",
  offset_s: "Episode end",
  episode_duration_s: "Episode length",
};

export function readingOptions() {
  return h(
    "details",
    h("summary", "More options"),
    h(
      "div.fields",
      field("Patient id", "patient", VERBATIM, "--patient, if the file has none"),
      field("Session length (seconds)", "length", { type: "number", min: 0, step: "any" }, "--length"),
      field("Session start", "start", { ...VERBATIM, placeholder: "2026-03-02 14:00" }, "--start"),
      field("Time zone", "timezone", { ...VERBATIM, placeholder: "Europe/London" }, "--timezone"),
      choice(
        "Dates",
        "date_order",
        [DETECT, ["dmy", "Day first"], ["mdy", "Month first"]],
        "",
        "--date-order",
      ),
      choice("Decimals", "decimal", [DETECT, ["point", "1.5"], ["comma", "1,5"]], "", "--decimal"),
      choice(
        "Times",
        "times",
        [DETECT, ["elapsed", "Since the session's start"], ["clock", "Time of day"]],
        "",
        "--times",
      ),
      field("Text encoding", "encoding", { ...VERBATIM, placeholder: "cp1252" }, "--encoding"),
      field("Rename patients", "renames", { ...VERBATIM, placeholder: "OLD=NEW; OLD=NEW" }, "--map-patient"),
    ),
    checkbox("Replace stored sessions that have changed (--replace)", "replace"),
  );
}

/** The labels and columns that the server found, each with a choice. Choices last until other files are picked. */
export function mappings() {
  const [labels, columns] = [h("div.stack"), h("div.stack")];
  return {
    element: [columns, labels],
    clear: () => [labels, columns].forEach((area) => fill(area)),
    show(answer) {
      if (answer.labels?.length)
        fill(labels, h("h3", "Behaviour labels"), h("div.fields", answer.labels.map(labelChoice)));
      if (answer.columns?.length && !columns.firstChild) {
        const choices = Object.entries(COLUMNS).map((column) => columnChoice(column, answer.columns));
        fill(columns, h("h3", "Columns"), h("div.fields", choices));
      }
    },
  };
}

function labelChoice({ label, count, behavior }) {
  const targets = [
    ...Object.entries(BEHAVIORS).map(([code, name]) => [code, `${code}: ${name}`]),
    ["ignore", "Leave out"],
  ];
  const options = targets.map(([target, text]) => [`${label}=${target}`, text]);
  return choice(
    label || "(empty)",
    "map",
    [["", "Choose…"], ...options],
    `${label}=${behavior}`,
    plural(count, "time"),
  );
}

function columnChoice([name, title], headers) {
  return choice(title, "column", [DETECT, ...headers.map((header) => [`${name}=${header}`, header])]);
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

// A file's first rows, what each column and label was taken for, and choices to change that.

import { fill, h } from "../core/dom.js";
import { BEHAVIORS, plural } from "../core/format.js";
import { choice } from "../core/forms.js";

const SESSION_FIELDS = {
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
const LOG_FIELDS = {
  patient_id: "Patient",
  date: "Date",
  onset_s: "Time",
  behavior: "Behaviour",
  offset_s: "End",
  episode_duration_s: "Duration",
  count: "Number of incidents",
  note: "Note",
};
// Each label gets a choice, and a column of free text has thousands.
const MOST_LABELS = 60;

/** Choices last until other files are picked. */
export function mappings() {
  const [rows, columns, labels] = [h("div.stack"), h("div.stack"), h("div.stack")];
  return {
    element: [rows, columns, labels],
    clear() {
      for (const area of [rows, columns, labels]) fill(area);
    },
    show(answer, isLog) {
      const [fields, table] = [isLog ? LOG_FIELDS : SESSION_FIELDS, answer.tables?.[0]];
      const headers = table?.header.filter(Boolean) ?? answer.columns;
      if (table) fill(rows, firstRows(table, fields));
      if (headers?.length) {
        const chosen = [...columns.querySelectorAll("select")].map((select) => select.value);
        const choices = Object.entries(fields).map((field) => columnChoice(field, headers, table, chosen));
        fill(columns, h("h3", "Columns"), h("div.fields", choices));
      }
      if (answer.labels?.length) {
        const chosen = [...labels.querySelectorAll("select")].map((select) => select.value);
        const choices = answer.labels.slice(0, MOST_LABELS).map(labelChoice);
        const rest = answer.labels.length > MOST_LABELS && restChoice(chosen.at(-1));
        fill(labels, h("h3", "Behaviour labels"), h("div.fields", choices, rest));
      }
    },
  };
}

function firstRows({ place, header, rows, fields }, titles) {
  const taken = Object.entries(fields).map(([name, at]) => [at, titles[name] ?? name.replaceAll("_", " ")]);
  const meanings = Object.fromEntries(taken);
  const head = header.map((name, at) =>
    h(
      "th",
      { scope: "col" },
      name,
      h("small", { class: at in meanings && "taken" }, meanings[at] ?? "Not used"),
    ),
  );
  const line = (cells) =>
    h(
      "tr",
      cells.map((text) => h("td", text)),
    );
  const title = `The first rows of ${place}`;
  return [
    h("h3", title),
    h(
      "div.compact.first-rows",
      { tabindex: 0, role: "region", "aria-label": title },
      h("table", h("thead", h("tr", head)), h("tbody", rows.map(line))),
    ),
  ];
}

/** What the server found stays unsaid, so that it can find another header in the next file. */
function columnChoice([name, title], headers, table, chosen) {
  const own = chosen.find((value) => value.startsWith(`${name}=`)) ?? "";
  const found = table?.header[table.fields[name]];
  const first = ["", own || !table ? "Work it out" : found ? `${found} (found)` : "None found"];
  const options = [...headers.map((header) => [`${name}=${header}`, header]), [`${name}=ignore`, "None"]];
  return choice(title, "column", [first, ...options], own);
}

const behaviorTargets = () => [
  ...Object.entries(BEHAVIORS).map(([code, name]) => [code, `${code}: ${name}`]),
  ["ignore", "Leave out"],
];

function labelChoice({ label, count, behavior }) {
  const name = label.replace(/[/=]/g, "-");
  const context = [
    [`cue:${name}`, "A cue that came before"],
    [`state:${name}`, "A state, such as school"],
    [`response:${name}`, "Something that staff did"],
  ];
  const options = [...behaviorTargets(), ...context].map(([target, text]) => [`${label}=${target}`, text]);
  return choice(
    label || "(empty)",
    "map",
    [["", "Choose…"], ...options],
    `${label}=${behavior}`,
    plural(count, "time"),
  );
}

function restChoice(chosen) {
  const options = behaviorTargets().map(([target, text]) => [`*=${target}`, text]);
  return choice("All other labels", "map", [["", "Choose…"], ...options], chosen);
}

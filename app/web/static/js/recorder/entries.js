// The list of a session's entries, and the dialog that corrects one or adds to it.

import { h } from "../core/dom.js";
import { MINUTE, SECOND, duration, timeOfDay, when } from "../core/format.js";
import { choice, dialog, field, form, submit, textArea } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { button, empty } from "../core/widgets.js";
import { correct, retract } from "./actions.js";
import { isOn } from "./entry-log.js";
import { CLASSES, labelOf, termsOfKind } from "./vocabulary.js";

const STATUSES = { sent: ["check", "Sent"], waiting: ["waiting", "Waiting"], refused: ["high", "Refused"] };
const SEVERITIES = { 1: "Mild", 2: "Moderate", 3: "Severe" };
const LONGEST_NOTE = 2000;

export const wordFor = ({ name, behavior }) => (name ? labelOf(name) : behavior);

function length(entry) {
  if (entry.ongoing || isOn(entry)) return "in progress";
  const ms = entry.ended_at ? entry.ended_at - entry.at : 0;
  if (!ms) return entry.kind ? null : "instant";
  return ms < MINUTE ? `${(ms / SECOND).toFixed(1)} s` : duration(ms);
}

export function entryList(session, entries) {
  if (!entries.length)
    return empty("Nothing recorded yet", "Entries appear here. Tap one to correct it or add a note.");
  return h(
    "ol.entries",
    entries.map((entry) => row(session, entry)),
  );
}

function row(session, entry) {
  const [symbol, status] = STATUSES[entry.status];
  const { severity, antecedent, note } = entry;
  const details = [SEVERITIES[severity], antecedent && `after ${labelOf(antecedent)}`, note].filter(Boolean);
  const content = [
    h(
      entry.kind ? "span.behavior.context" : "span.behavior",
      { "data-behavior": entry.behavior },
      wordFor(entry),
    ),
    h(
      "span.what",
      h("time", when(entry.at, timeOfDay)),
      h("span.muted", length(entry)),
      details.length > 0 && h("span.muted.details", details.join(" · ")),
    ),
    h("span.status", { class: entry.status }, icon(symbol), status),
  ];
  return h(
    "li",
    { "data-key": entry.id },
    button(content, () => openCorrection(session, entry)),
  );
}

function localInputValue(time) {
  return new Date(time - new Date(time).getTimezoneOffset() * MINUTE).toISOString().slice(0, 19);
}

/** With the entry's own word, even if the unit has retired it. */
function options(terms, present) {
  const listed = terms.map(({ name, label, counts_as }) => [
    name,
    name === counts_as ? `${name}: ${label}` : label,
  ]);
  return !present || terms.some(({ name }) => name === present)
    ? listed
    : [...listed, [present, labelOf(present)]];
}

export function openCorrection(session, entry) {
  const behaviors = [
    ...termsOfKind("behavior").filter(({ name, counts_as }) => name !== counts_as),
    ...CLASSES,
  ];
  const causes = termsOfKind("cue", "state");
  const isRunning = entry.ongoing || isOn(entry);
  const hasLength = !entry.kind || entry.kind === "state";
  const shown = {
    behavior: entry.name ?? entry.behavior,
    start: localInputValue(entry.at),
    length: isRunning ? "" : String(((entry.ended_at ?? entry.at) - entry.at) / SECOND),
    severity: String(entry.severity ?? ""),
    antecedent: entry.antecedent ?? "",
    note: entry.note ?? "",
  };

  function changes(values) {
    const differs = (name) => name in values && values[name] !== shown[name];
    // As a difference, which keeps the milliseconds and is right in the hour that the clocks go back.
    const moved = Date.parse(`${values.start}Z`) - Date.parse(`${shown.start}Z`);
    const at = entry.at + moved;
    const retimed = hasLength && values.length !== "" && (moved !== 0 || differs("length"));
    const term = differs("behavior") && behaviors.find(({ name }) => name === values.behavior);
    return {
      ...(term && { behavior: term.counts_as, name: CLASSES.includes(term) ? null : term.name }),
      ...(moved !== 0 && { at }),
      ...(retimed && { ended_at: at + Math.round(values.length * SECOND) }),
      ...(differs("severity") && { severity: Number(values.severity) || null }),
      ...(differs("antecedent") && { antecedent: values.antecedent || null }),
      ...(differs("note") && { note: values.note.trim() || null }),
    };
  }

  dialog("Correct this entry", (close) => {
    const save = (values) => {
      if (Object.keys(changes(values)).length) correct(session, entry, changes(values));
      close();
    };
    const remove = () => {
      retract(session, entry);
      close();
    };
    const seconds = {
      type: "number",
      min: 0,
      max: 86_400,
      step: "any",
      value: shown.length,
      required: !isRunning,
    };
    const unsaid = [["", "Not given"]];
    return form(
      save,
      entry.kind && h("p", h("strong", wordFor(entry))),
      h(
        "div.fields",
        !entry.kind && [
          choice("Behaviour", "behavior", options(behaviors, shown.behavior), shown.behavior),
          choice("Severity", "severity", [...unsaid, ...Object.entries(SEVERITIES)], shown.severity),
        ],
        field("Start", "start", { type: "datetime-local", step: 1, value: shown.start, required: true }),
        hasLength && field("Length in seconds", "length", seconds),
      ),
      !entry.kind &&
        causes.length > 0 &&
        choice(
          "What came before",
          "antecedent",
          [...unsaid, ...options(causes, shown.antecedent)],
          shown.antecedent,
        ),
      textArea("Note", "note", shown.note, { maxlength: LONGEST_NOTE, rows: 2 }),
      entry.recorded_by && h("p.muted", `Recorded by ${entry.recorded_by}.`),
      h(
        "div.actions",
        button("Remove entry", remove, { class: "danger apart" }),
        button("Cancel", close),
        submit("Save"),
      ),
    );
  });
}

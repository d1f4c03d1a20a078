// Setting a phase, and adding or removing context after the event.

import { may } from "../core/account.js";
import { allItems, path, post, request } from "../core/api.js";
import { now } from "../core/clock.js";
import { fill, h } from "../core/dom.js";
import { MINUTE, iso } from "../core/format.js";
import { ask, choice, field, refusal, textArea } from "../core/forms.js";
import { newId } from "../core/ids.js";
import { button, card, table, toast } from "../core/widgets.js";
import { KINDS, addTerm, readVocabulary } from "../round/vocabulary.js";
import { lines } from "../round/tables.js";
import { dateIn, dayAndTimeIn, momentOf, wallClock } from "../round/zone.js";

const NOTE = { maxlength: 2000, rows: 2 };
const NEW_PHASE = "/new"; // no name has a slash

const address = ({ patient_id }) => path`/v1/patients/${patient_id}/context`;
const whenField = (label, name, zone, attributes) =>
  field(label, name, { type: "datetime-local", ...attributes }, `On the ward's clock (${zone}).`);

export async function setPhase(patient, done) {
  const [terms, id, { zone }] = [await readVocabulary(), newId(), patient];
  const known = terms
    .filter((term) => term.kind === "phase" && !term.retired)
    .map((term) => [term.name, term.label]);
  const options = may("clinician") ? [...known, [NEW_PHASE, "Something else…"]] : known;
  if (!options.length) throw refusal("The unit has no names for phases yet. A clinician can add them.");
  const which = choice("What changed", "name", [["", "Choose…"], ...options], known.length ? "" : NEW_PHASE);
  const other = field(
    "Its name",
    "label",
    { maxlength: 128 },
    "The whole unit will see this name, so leave the patient out of it.",
  );
  other.hidden = known.length > 0;
  which.hidden = !known.length;
  which.onchange = ({ target }) => {
    other.hidden = target.value !== NEW_PHASE;
  };
  async function action({ name, label, at, note }) {
    if (!name) throw refusal("Choose what changed.");
    const start = momentOf(at, zone);
    if (start > now() + MINUTE)
      throw refusal("A phase cannot begin in the future. Set it once it has begun.");
    const term = name === NEW_PHASE ? await addTerm({ kind: "phase", label }) : { name };
    await post(address(patient), { id, name: term.name, at: iso(start), note: note.trim() || null });
    await done();
  }
  ask(
    { title: `Set a phase for ${patient.patient_id}`, confirm: "Set phase", action },
    h("p", "A phase is a plan or a dose. It lasts until the next one."),
    which,
    other,
    whenField("Since", "at", zone, { required: true, value: `${dateIn(now(), zone)}T00:00` }),
    textArea("Note", "note", "", NOTE, "Such as the dose, or what is new in the plan."),
  );
}

export function removeEntry(patient, { id, label, at }, done) {
  async function action() {
    await request("DELETE", address(patient) + path`/${id}`);
    await done();
  }
  ask(
    { title: `Remove ${label}?`, confirm: "Remove", tone: "danger", action },
    h("p", `The entry of ${dayAndTimeIn(at, patient.zone)} will count nowhere. The audit log keeps it.`),
  );
}

function addEntry(patient, terms, done) {
  const [id, { zone }] = [newId(), patient];
  const usable = terms.filter((term) => !term.retired && !["behavior", "phase"].includes(term.kind));
  if (!usable.length)
    throw refusal("The unit has no words for this yet. A clinician can add them under Ward.");
  const options = usable.map((term) => [term.name, `${term.label} (${KINDS[term.kind].one})`]);
  const which = choice("What", "name", options, options[0][0]);
  const [until, amount] = [
    whenField("Until", "until", zone),
    field("Value", "value", { type: "number", step: "any" }),
  ];
  function fit(name) {
    const { kind } = usable.find((term) => term.name === name);
    until.hidden = kind === "cue";
    amount.hidden = kind !== "level";
  }
  which.onchange = ({ target }) => fit(target.value);
  fit(options[0][0]);
  async function action(values) {
    if (!amount.hidden && values.value === "") throw refusal("Give the value.");
    await post(address(patient), {
      id,
      name: values.name,
      at: iso(momentOf(values.at, zone)),
      ended_at: !until.hidden && values.until ? iso(momentOf(values.until, zone)) : null,
      value: amount.hidden ? null : Number(values.value),
      note: values.note.trim() || null,
    });
    toast("The entry is stored.");
    await done();
  }
  ask(
    { title: `Add an entry for ${patient.patient_id}`, confirm: "Add entry", action },
    which,
    amount,
    whenField("When", "at", zone, { required: true, value: wallClock(now(), zone) }),
    until,
    textArea("Note", "note", "", NOTE),
  );
}

/** One day's entries at a time. `changed` is called after each change. */
export async function contextCard(patient, changed) {
  const [terms, list, { zone }] = [await readVocabulary(), h("div"), patient];
  if (!terms.some((term) => term.kind !== "behavior")) return null;
  const labels = new Map(terms.map((term) => [term.name, term.label]));
  let day = dateIn(now(), zone);
  const done = () => Promise.all([show(), changed()]);
  const columns = {
    When: (entry) =>
      dayAndTimeIn(entry.at, zone) + (entry.ended_at ? ` to ${dayAndTimeIn(entry.ended_at, zone)}` : ""),
    What: (entry) => lines([h("strong", entry.label), entry.value != null && `: ${entry.value}`], entry.note),
    By: (entry) => entry.recorded_by ?? "Imported",
    ...(may("observer") && {
      Actions: (entry) =>
        button("Remove", () => removeEntry(patient, entry, done), { "aria-label": `Remove ${entry.label}` }),
    }),
  };
  async function show() {
    const asked = day;
    const [from, to] = ["00:00", "23:59"].map((time) => momentOf(`${asked}T${time}`, zone));
    const read = (kind) => allItems(address(patient), { kind, from: iso(from), to: iso(to + MINUTE) });
    const entries = (await Promise.all(["cue", "state", "response", "level"].map(read))).flat();
    // A device can send a level every few seconds, so only the last of each is listed.
    const latest = new Map(
      entries.map((entry) => [entry.kind === "level" ? `/${entry.name}` : entry.id, entry]),
    );
    const rows = [...latest.values()].map((entry) => ({
      ...entry,
      label: labels.get(entry.name) ?? entry.name,
    }));
    if (asked === day)
      fill(
        list,
        table(
          columns,
          rows.sort((a, b) => Date.parse(b.at) - Date.parse(a.at)),
          "Nothing on this day",
        ),
      );
  }
  const open = (value) => {
    day = value || day;
    show().catch((error) => toast(error.message, "danger"));
  };
  const picker = field("Day", "day", {
    type: "date",
    value: day,
    onchange: ({ target }) => open(target.value),
  });
  return card(
    [
      "Cues, states, levels and responses",
      may("observer") && button("Add an entry", () => addEntry(patient, terms, done)),
    ],
    h(
      "details",
      { ontoggle: () => open(day) },
      h("summary", "List a day's entries"),
      h("div.inline.narrow", picker),
      list,
    ),
  );
}

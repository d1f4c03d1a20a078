// Edits the unit's vocabulary.

import { post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { BEHAVIORS, plural } from "../core/format.js";
import { ask, checkbox, choice, field, refusal } from "../core/forms.js";
import { badge, button, card, empty, toast } from "../core/widgets.js";
import { wardPage } from "./frame.js";
import { KINDS, addTerm, readVocabulary, saveTerm } from "./vocabulary.js";

export const wordsScreen = (root) => draw(wardPage(root, "words"));

async function draw(root) {
  const [terms, done] = [await readVocabulary(), () => draw(root)];
  async function takeStarterSet() {
    const { items } = await post("/v1/vocabulary/starter");
    toast(items.length ? `Added ${plural(items.length, "word")}.` : "The unit has all of the starter set.");
    await done();
  }
  const starter = button("Add the starter set", takeStarterSet, { class: terms.length ? null : "primary" });
  const intro = terms.length
    ? "Every ward of the unit shares these words. Choose each patient's buttons on that patient's page."
    : "Without words of its own, the recorder has three buttons. The starter set has common words, which you can then change.";
  const kindCard = ([kind, { one, title, about }]) => {
    const own = terms.filter((term) => term.kind === kind).sort((a, b) => a.retired - b.retired);
    return card(
      [title, button(`Add a ${one}`, () => add(kind, done))],
      h("p.muted", about),
      own.length
        ? h(
            "ul.words",
            own.map((term) => row(term, done)),
          )
        : empty("None yet"),
    );
  };
  fill(root, h("div.heading", h("p", intro), starter), h("div.columns", Object.entries(KINDS).map(kindCard)));
}

function row(term, done) {
  const countsAs =
    term.counts_as && h("small.second-line", `Counts as ${BEHAVIORS[term.counts_as].toLowerCase()}`);
  return h(
    "li",
    h("div", h("strong", term.label), term.retired && [" ", badge("quiet", "Retired")], countsAs),
    button("Edit", () => edit(term, done), { "aria-label": `Edit ${term.label}` }),
  );
}

const labelField = (value) =>
  field(
    "Name",
    "label",
    { required: true, maxlength: 120, value },
    "Short enough for a button, and never a patient's name.",
  );
const classChoice = (chosen, hint = null) =>
  choice(
    "Counts as",
    "counts_as",
    [...(chosen ? [] : [["", "Choose…"]]), ...Object.entries(BEHAVIORS)],
    chosen,
    hint,
  );

function add(kind, done) {
  async function action({ label, counts_as }) {
    if (counts_as === "") throw refusal("Choose what it counts as.");
    await addTerm({ kind, label, counts_as });
    await done();
  }
  ask(
    { title: `Add a ${KINDS[kind].one}`, confirm: "Add", action },
    labelField(""),
    kind === "behavior" && classChoice(""),
  );
}

function edit(term, done) {
  async function action({ label, counts_as, retired }) {
    if (!label.trim()) throw refusal("Give it a name.");
    await saveTerm({ ...term, label: label.trim(), counts_as, retired: Boolean(retired) });
    await done();
  }
  ask(
    { title: `Edit ${term.label}`, confirm: "Save", action },
    labelField(term.label),
    term.counts_as && classChoice(term.counts_as, "Episodes that are already recorded keep their class."),
    checkbox("Retired: no longer offered, but its past is kept", "retired", term.retired),
    h("p.muted", "Files and devices call it ", h("code", term.name), "."),
  );
}

// Chooses which buttons a patient has on the recorder, and their places.

import { may } from "../core/account.js";
import { get, path, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { BEHAVIORS } from "../core/format.js";
import { choice, form, refusal, submit } from "../core/forms.js";
import { button, card, link, toast } from "../core/widgets.js";
import { readVocabulary } from "../round/vocabulary.js";

const GROUPS = [
  { key: "behaviors", title: "Behaviours", kinds: ["behavior"], most: 12 },
  { key: "context", title: "Cues and states", kinds: ["cue", "state"], most: 16 },
];

export async function buttonsPage(root, _scope, { patient_id }) {
  const url = path`/v1/patients/${patient_id}/buttons`;
  const [buttons, vocabulary] = await Promise.all([get(url), readVocabulary()]);
  const classes = Object.entries(BEHAVIORS).map(([name, label]) => ({ name, label, kind: "behavior" }));
  const terms = [...new Map([...classes, ...vocabulary].map((term) => [term.name, term])).values()];

  async function save(names) {
    draw(await request("PUT", url, { body: { names } }));
    toast("The buttons are saved.");
  }

  function action(_values, data) {
    const [behaviors, context] = GROUPS.map(({ key }) => {
      const places = data.getAll(key).map((name) => name || null);
      return places.slice(0, places.findLastIndex(Boolean) + 1);
    });
    const chosen = [...behaviors, ...context].filter(Boolean);
    const twice = chosen.find((name, index) => chosen.indexOf(name) !== index);
    if (twice) throw refusal(`${terms.find((term) => term.name === twice).label} has two places. Keep one.`);
    if (!behaviors.length) throw refusal("Keep at least one behaviour.");
    if (context[0] === null) throw refusal("The first place for cues and states cannot be empty.");
    return save([...behaviors, ...context]);
  }

  function draw(current) {
    const isOwn = current.names.length > 0;
    const actions = may("observer") && [
      submit("Save buttons"),
      isOwn && button("Use the unit's buttons", () => save([])),
    ];
    fill(
      root,
      card(
        [
          "Buttons on the recorder",
          may("clinician") && h("a.button", { href: link("words") }, "Edit the unit's words"),
        ],
        h(
          "p.muted",
          `${patient_id} has ${isOwn ? "buttons of their own" : "the unit's buttons"}. Staff learn where each one is, so leave a place empty instead of moving the others up.`,
        ),
        form(
          action,
          GROUPS.map((group) => places(group, current[group.key], terms)),
          h("div.actions", actions),
        ),
      ),
    );
  }
  draw(buttons);
}

function places({ key, title, kinds, most }, chosen, terms) {
  const usable = terms.filter((term) => kinds.includes(term.kind) && !term.retired);
  if (!usable.length) return null;
  const options = [["", "Empty"], ...usable.map((term) => [term.name, term.label])];
  const place = (_, index) => choice(`Place ${index + 1}`, key, options, chosen[index]?.name ?? "");
  const length = Math.min(most, chosen.length + 3);
  return h(
    "fieldset",
    { disabled: !may("observer") },
    h("legend", h("h3", title)),
    h("div.fields", Array.from({ length }, place)),
  );
}

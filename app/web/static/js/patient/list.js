// The census: who is on the ward now, and who has been.

import { currentWard, may } from "../core/account.js";
import { allItems, get, ignoreApiError, poll } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { NO_VALUE, byId, dayAndTime } from "../core/format.js";
import { VERBATIM, field } from "../core/forms.js";
import { PAUSES } from "../core/risk.js";
import { badge, button, card, heading, link, table } from "../core/widgets.js";
import { admit } from "./admission.js";
import { changeDetails, moreActions, spelled } from "./census.js";

const READ_EVERY_MS = 15_000;
const FORMER_LISTED = 50;

export async function patientListScreen(root, scope) {
  const lists = h("div.stack.census");
  let patients = [];
  let typed = "";

  async function read(by = get) {
    const all = await allItems("/v1/patients", { ward: currentWard().id }, by);
    patients = all.sort((a, b) => byId(a.patient_id, b.patient_id));
    draw();
  }

  function draw() {
    const matching = patients.filter(({ patient_id, room }) =>
      [patient_id, room ?? ""].some((text) => text.toLowerCase().includes(typed)),
    );
    const action = (label, patient, open) =>
      may("observer") &&
      button(label, () => open(patient, read, patients), { "aria-label": `${label} ${patient.patient_id}` });
    const none = patients.length ? "Nobody is on the ward now" : "Nobody has been observed or admitted yet";
    patch(
      lists,
      present(matching, action, typed ? "Nobody on the ward has this id or room" : none),
      former(matching, action),
    );
  }

  const search = field("Find by id or room", "patient", {
    ...VERBATIM,
    type: "search",
    oninput: ({ target }) => {
      typed = target.value.trim().toLowerCase();
      draw();
    },
  });
  await read();
  fill(
    root,
    heading(
      "Patients",
      h("a.button", { href: link("handover") }, "Handover sheet"),
      may("observer") && button("Admit a patient", () => admit(null, read), { class: "primary" }),
    ),
    h("div.fields", search),
    lists,
  );
  const timer = setInterval(() => read(poll).catch(ignoreApiError), READ_EVERY_MS);
  if (scope.closed) clearInterval(timer);
  scope.onClose(() => clearInterval(timer));
}

function present(patients, action, whenEmpty) {
  const columns = {
    Patient: name,
    Room: ({ room }) => room ?? NO_VALUE,
    Now: observation,
    "What helps": ({ plan }) => h("p", plan ?? NO_VALUE),
    Actions: (patient) => [action("Edit", patient, changeDetails), action("More", patient, moreActions)],
  };
  const admitted = patients.filter((patient) => patient.admitted);
  return card("On the ward", table(columns, admitted, whenEmpty));
}

function former(patients, action) {
  const columns = {
    Patient: name,
    Discharged: ({ discharged_at }) =>
      discharged_at ? dayAndTime(discharged_at) : "Known from past records",
    Actions: (patient) => [action("Admit", patient, admit), action("More", patient, moreActions)],
  };
  const gone = patients
    .filter((patient) => !patient.admitted)
    .sort((a, b) => (b.discharged_at ?? "").localeCompare(a.discharged_at ?? ""));
  const more = gone.length - FORMER_LISTED;
  return (
    gone.length > 0 &&
    card(
      "Not on the ward now",
      table(columns, gone.slice(0, FORMER_LISTED)),
      more > 0 && h("p.muted", `Search by id to find the other ${more}.`),
    )
  );
}

function name({ patient_id, look_alikes }) {
  return [
    h("a", { href: link("patient", { id: patient_id }) }, patient_id),
    look_alikes.length > 0 &&
      h("p", badge("warning", `Looks like ${look_alikes.map(spelled).join(", ")}`, "elevated")),
  ];
}

/** Only the board is live, so this says who has the session, and not that they are in contact. */
function observation({ open_session_id, observer, pause }) {
  if (open_session_id) return badge("accent", observer ? `With ${observer}` : "Session open", "user");
  return pause ? badge("quiet", PAUSES[pause], pause) : badge("unobserved", "Not observed", "unobserved");
}

// Upload, preview, mapping and undo of past sessions.

import { account, currentWard } from "../core/account.js";
import { allItems, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { dayAndTime, number, plural } from "../core/format.js";
import { ask, choice, field, form, submit } from "../core/forms.js";
import { button, card, empty, table, toast } from "../core/widgets.js";
import { mappings } from "./import-mappings.js";
import { askFor, importRequest, logOptions, readingOptions } from "./import-options.js";
import { previewCard, whatIsNew } from "./import-preview.js";

const IMPORTS = "/v1/admin/imports";
const TIMEOUT_MS = 900_000;
// The service's own words are for the command line.
const CHOOSE_LABELS = "Choose what each behaviour label stands for, and preview again.";

export async function importsPage(root) {
  const [result, log, options, found] = [h("div.stack"), logOptions(), readingOptions(), mappings()];
  const upload = (data, isPreview) =>
    request("POST", IMPORTS, { body: importRequest(data, isPreview), timeout: TIMEOUT_MS });
  let edits = 0;
  let suggestedLog = false;

  async function preview(_, data) {
    const asked = edits;
    fill(result, empty("Reading…"));
    try {
      const answer = await upload(data, true);
      if (asked !== edits) return;
      found.show(answer, log.isOn());
      askFor(options, []);
      fill(
        result,
        previewCard(answer, root.clientWidth, () => store(data)),
      );
      result.scrollIntoView({ block: "nearest" });
    } catch (error) {
      if (asked !== edits) return;
      const needs = error.problem?.needs ?? [];
      // Only once, so that the box can be cleared for a table that merely looks like a log.
      if (String(needs) === "incidents" && !suggestedLog) {
        suggestedLog = true;
        log.set(true);
        return preview(_, new FormData(uploadForm));
      }
      fill(result);
      found.show(error.problem ?? {}, log.isOn());
      askFor(options, needs);
      options.open ||= !needs.length && /--/.test(error.message);
      if (String(needs) === "map") error.message = CHOOSE_LABELS;
      throw error;
    }
  }

  async function store(data) {
    toast("Importing…");
    const { totals } = await upload(data, false);
    toast(`Imported ${whatIsNew(totals) || "nothing new"}.`);
    await importsPage(root);
  }

  function startAgain() {
    found.clear();
    if (suggestedLog) log.set(false);
    suggestedLog = false;
  }

  const wards = account.wards.map(({ id, name }) => [id, name]);
  const uploadForm = form(
    preview,
    field(
      "Files",
      "files",
      { type: "file", multiple: true, required: true, onchange: startAgain },
      "Incident logs and other spreadsheets, context, or files of BORIS, cometrics, DataTracker or Observer XT.",
    ),
    h("div.fields", choice("Into the ward", "ward", wards, currentWard().id)),
    log.element,
    found.element,
    options,
    h("div.actions", submit("Preview")),
  );
  // What is imported must be what was previewed.
  uploadForm.oninput = ({ target }) => {
    edits += 1;
    fill(result);
    if (target.name === "incidents") found.clear();
  };
  fill(
    root,
    card("Import past sessions", uploadForm),
    result,
    historyCard(await allItems(IMPORTS), () => importsPage(root)),
  );
}

function historyCard(imports, reload) {
  const undo = ({ id, sessions, context }) =>
    ask(
      {
        title: "Undo this import?",
        confirm: "Undo import",
        tone: "danger",
        action: () => request("POST", `${IMPORTS}/${id}/undo`, { timeout: TIMEOUT_MS }).then(reload),
      },
      h("p", `Its ${plural(sessions, "session")} will be removed, and any that it replaced come back.`),
      context > 0 && h("p", `So will its ${plural(context, "entry", "entries")} of context.`),
    );
  const columns = {
    Imported: (one) => `${dayAndTime(one.created_at)} by ${one.created_by}`,
    Files: (one) => one.files.join(", "),
    Ward: (one) => one.ward,
    Sessions: (one) => number(one.sessions),
    Episodes: (one) => number(one.episodes),
    Context: (one) => number(one.context),
    Actions: (one) => (one.undone_at ? h("span.muted", "Undone") : button("Undo", () => undo(one))),
  };
  return card("Earlier imports", table(columns, imports, "No imports yet"));
}

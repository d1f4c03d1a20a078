// Upload, preview, mapping and undo of past sessions.

import { account, currentWard } from "../core/account.js";
import { allItems, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { NO_VALUE, SECOND, dayAndTime, duration, number, plural, sentenceCase } from "../core/format.js";
import { ask, choice, field, form, submit } from "../core/forms.js";
import { button, card, empty, notice, stat, table, toast } from "../core/widgets.js";
import { importRequest, mappings, readingOptions } from "./import-options.js";

const IMPORTS = "/v1/admin/imports";
const TIMEOUT_MS = 900_000;
const SESSION_COLUMNS = {
  Patient: (session) => session.patient_id,
  Session: (session) => session.session_id,
  Start: (session) => (session.session_start ? dayAndTime(session.session_start) : NO_VALUE),
  Length: (session) => duration(session.duration_s * SECOND),
  Episodes: (session) => session.episodes,
  Onsets: (session) => session.onsets,
  Status: (session) => sentenceCase(session.status),
};

export async function importsPage(root) {
  const [result, options, found] = [h("div.stack"), readingOptions(), mappings()];
  const upload = (data, isPreview) =>
    request("POST", IMPORTS, { body: importRequest(data, isPreview), timeout: TIMEOUT_MS });
  let edits = 0;

  async function preview(_, data) {
    const asked = edits;
    fill(result, empty("Reading…"));
    try {
      const answer = await upload(data, true);
      if (asked !== edits) return;
      found.show(answer);
      fill(
        result,
        previewCard(answer, () => store(data)),
      );
      result.scrollIntoView({ block: "nearest" });
    } catch (error) {
      fill(result);
      found.show(error.problem ?? {});
      options.open ||= /--(?!map |column )/.test(error.message);
      throw error;
    }
  }

  async function store(data) {
    toast("Importing…");
    const { totals } = await upload(data, false);
    toast(`Imported ${plural(totals.new + totals.changed, "session")}.`);
    await importsPage(root);
  }

  const wards = account.wards.map(({ id, name }) => [id, name]);
  const uploadForm = form(
    preview,
    field(
      "Files",
      "files",
      { type: "file", multiple: true, required: true, onchange: found.clear },
      "Spreadsheets, or exports of BORIS, cometrics or Observer XT.",
    ),
    h("div.fields", choice("Into the ward", "ward", wards, currentWard().id)),
    found.element,
    options,
    h("div.actions", submit("Preview")),
  );
  // What is imported must be what was previewed.
  uploadForm.oninput = () => {
    edits += 1;
    fill(result);
  };
  fill(
    root,
    card("Import past sessions", uploadForm),
    result,
    historyCard(await allItems(IMPORTS), () => importsPage(root)),
  );
}

function previewCard({ files, totals, sessions, warnings }, store) {
  const count = totals.new + totals.changed;
  const figures = ["patients", "sessions", "hours", "episodes", "onsets"].map((name) =>
    stat(sentenceCase(name), number(totals[name])),
  );
  return card(
    "Preview: nothing is stored yet",
    h("p.muted", files.map(({ name, format }) => `${name} (${format})`).join(", ")),
    h("div.stats", figures),
    h("p", `${totals.new} new, ${totals.changed} changed, ${totals.unchanged} already stored.`),
    warnings.map((warning) => notice("warning", "elevated", warning)),
    h(
      "details",
      h(
        "summary",
        sessions.length < totals.sessions ? `The first ${sessions.length} sessions` : "Each session",
      ),
      table(SESSION_COLUMNS, sessions, "None"),
    ),
    count > 0 && h("div.actions", button(`Import ${plural(count, "session")}`, store, { class: "primary" })),
  );
}

function historyCard(imports, reload) {
  const undo = ({ id, sessions }) =>
    ask(
      {
        title: "Undo this import?",
        confirm: "Undo import",
        tone: "danger",
        action: () => request("POST", `${IMPORTS}/${id}/undo`, { timeout: TIMEOUT_MS }).then(reload),
      },
      h("p", `Its ${plural(sessions, "session")} will be removed, and any that it replaced come back.`),
    );
  const columns = {
    Imported: (one) => `${dayAndTime(one.created_at)} by ${one.created_by}`,
    Files: (one) => one.files.join(", "),
    Ward: (one) => one.ward,
    Sessions: (one) => number(one.sessions),
    Episodes: (one) => number(one.episodes),
    Actions: (one) => (one.undone_at ? h("span.muted", "Undone") : button("Undo", () => undo(one))),
  };
  return card("Earlier imports", table(columns, imports, "No imports yet"));
}

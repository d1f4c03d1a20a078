// The alert policy of the ward, or of one patient.

import { account, currentWard } from "../core/account.js";
import { allItems, get, ignoreApiError, path, post, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { VERBATIM, ask, field, form, submit } from "../core/forms.js";
import { badge, button, card, empty, heading, link, notice, table, toast } from "../core/widgets.js";
import { previewCard, suggestionResult } from "./backtest.js";
import { policyEditor } from "./editor.js";
import { ABOUT_FITTING } from "./unit.js";

const REPLAY_TIMEOUT_MS = 120_000;

export async function policyScreen(root, scope, { patient, ward = currentWard().id }) {
  const wardUrl = path`/v1/wards/${ward}/policy`;
  const url = patient ? path`/v1/wards/${ward}/patients/${patient}/policy` : wardUrl;
  const [saved, overrides] = await Promise.all([get(url), allItems(`${wardUrl}/overrides`)]);
  const hasOwn = overrides.some(({ patient_id }) => patient_id === patient);
  const reload = () => policyScreen(root, scope, { patient, ward });
  const [status, preview, suggestion] = [h("span"), h("div.stack"), h("div.stack")];
  const warnings = h("div.stack", { role: "status" });
  const editor = policyEditor(edited);

  function edited() {
    fill(status, badge("elevated", "Not saved"));
    fill(preview);
    fill(suggestion);
    fill(warnings);
  }

  const check = async (policy) => (await post(`${wardUrl}/check`, { policy, patient_id: patient })).warnings;

  async function showWarnings() {
    const policy = editor.read();
    const found = await check(policy);
    if (JSON.stringify(editor.read()) === JSON.stringify(policy)) fill(warnings, found.map(caution));
  }

  async function replay(area, route, body, draw) {
    if (!policyForm.reportValidity()) return;
    fill(area, empty("Replaying past sessions…"));
    try {
      const question = { ...body, policy: editor.read(), patient_id: patient };
      const answer = await request("POST", `${wardUrl}/${route}`, {
        body: question,
        timeout: REPLAY_TIMEOUT_MS,
      });
      const editedMeanwhile = JSON.stringify(editor.read()) !== JSON.stringify(question.policy);
      fill(area, !editedMeanwhile && draw(answer));
    } catch (error) {
      fill(area, notice("warning", "info", error.message));
      if (error.status === undefined) throw error;
    }
    area.scrollIntoView({ block: "nearest" });
    await showWarnings().catch(ignoreApiError);
  }

  async function store(method, body) {
    const answer = await request(method, url, { body });
    if (answer.warnings) toast(`The policy is saved, but check it. ${answer.warnings[0]}`, "danger");
    else toast("The policy is saved, and applies at once.");
    await reload();
  }

  function save() {
    const policy = editor.read();
    if (policy.rules.some(({ level }) => level === "high")) return store("PUT", policy);
    const warning = h("p", "With no rule for the high level, no risk will ever sound at the station.");
    ask(
      {
        title: "Save without a high rule?",
        confirm: "Save",
        tone: "danger",
        action: () => store("PUT", policy),
      },
      warning,
    );
  }

  function useSuggestion(policy) {
    editor.show(policy);
    edited();
    policyForm.querySelector("select").focus();
  }

  const policyForm = form(
    save,
    editor.element,
    warnings,
    h(
      "div.actions",
      submit("Save"),
      button("Preview on past sessions", () => replay(preview, "preview", {}, previewCard)),
      hasOwn && button("Return to the ward's policy", () => store("DELETE")),
      status,
    ),
  );
  const budgetForm = form(
    ({ hours }) =>
      replay(suggestion, "suggestions", { budget_per_hour: 1 / hours }, (answer) =>
        suggestionResult(answer, useSuggestion),
      ),
    h(
      "div.inline.narrow",
      field("Hours between a patient's sounding alerts", "hours", {
        type: "number",
        min: 0.1,
        step: "any",
        value: 2,
        required: true,
      }),
      submit("Suggest", null),
    ),
  );
  editor.show(saved);
  const wardName = account.wards.find(({ id }) => id === ward)?.name ?? ward;
  fill(
    root,
    heading(
      `Alert policy: ${patient ?? wardName}`,
      patient && h("a.button", { href: link("policy", { ward }) }, "The ward's policy"),
    ),
    !patient &&
      card(
        ["Not sure which rules suit?", h("a.button", { href: link("fit", { ward }) }, "Fit to this unit")],
        h("p.muted", ABOUT_FITTING),
      ),
    card(
      patient ? (hasOwn ? "This patient's own rules" : "The ward's rules, until you save others") : "Rules",
      policyForm,
    ),
    preview,
    card("Thresholds for an alert budget", budgetForm, suggestion),
    !patient && overrideCard(overrides, ward),
  );
  showWarnings().catch(ignoreApiError);
}

const caution = (text) => notice("warning", "elevated", text);

function overrideCard(overrides, ward) {
  const address = (patient) => link("policy", { patient, ward });
  const add = () =>
    ask(
      {
        title: "A policy for one patient",
        confirm: "Continue",
        action: ({ patient }) => location.assign(address(patient.trim())),
      },
      field("Patient id", "patient", { ...VERBATIM, required: true }),
    );
  const columns = {
    Patient: ({ patient_id }) => h("a", { href: address(patient_id) }, patient_id),
    Rules: ({ policy }) => policy.rules.length,
  };
  return card(
    ["Patients with their own policy", button("Add a patient", add)],
    table(columns, overrides, "Every patient follows the ward's policy"),
  );
}

// @ts-nocheck
// Webhooks, and what was delivered to each.

import { account, currentWard } from "../core/account.js";
import { allItems, ignoreApiError, path, poll, post, request } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { plural, sentenceCase, timeOfDay, when } from "../core/format.js";
import { VERBATIM, ask, checkbox, choice, field, showSecret } from "../core/forms.js";
import { badge, button, card, empty, table } from "../core/widgets.js";

const HOOKS = "/v1/admin/webhooks";
const POLL_MS = 2000;
const RECENT = 10;
const LEVELS = [
  ["high", "High alerts only"],
  ["elevated", "Elevated and high alerts"],
];
const STATUSES = {
  ok: ["good", "Working", "check"],
  idle: ["quiet", "Nothing sent yet"],
  retrying: ["elevated", "Retrying", "waiting"],
  failing: ["high", "Failing", "high"],
  disabled: ["quiet", "Turned off"],
};

export async function webhooksPage(root, scope) {
  const list = h("div");
  async function read() {
    const hooks = await allItems(HOOKS, {}, poll);
    const recent = await Promise.all(
      hooks.map(({ id }) => poll(`${HOOKS}/${id}/deliveries`, { limit: RECENT })),
    );
    const rows = hooks.map((hook, index) => hookRow(hook, recent[index].items, read));
    patch(list, hooks.length ? h("ul.rows", rows) : empty("No webhooks yet"));
  }
  async function create(values) {
    revealSecret(await post(HOOKS, { ward: values.ward, ...settings(values) }));
    await read();
  }
  const wards = account.wards.map(({ id, name }) => [id, name]);
  const add = () =>
    ask(
      { title: "Add a webhook", confirm: "Add webhook", action: create },
      choice("Ward", "ward", wards, currentWard().id),
      hookFields(),
    );
  await read();
  const purpose = h("p.muted", "A webhook sends a ward's alerts to another system, such as a pager service.");
  fill(root, card(["Webhooks", button("Add a webhook", add, { class: "primary" })], purpose, list));
  scope.every(POLL_MS, () => read().catch(ignoreApiError));
}

function settings({ url, name, level, include_patient_id }) {
  return { url, level, name: name.trim() || null, include_patient_id: Boolean(include_patient_id) };
}

function hookFields({ name, url, level, include_patient_id } = {}) {
  return [
    field("Name", "name", { value: name }),
    field("Address", "url", { ...VERBATIM, type: "url", required: true, value: url }),
    choice("Send", "level", LEVELS, level),
    checkbox("Include the patient's id", "include_patient_id", include_patient_id),
  ];
}

function revealSecret({ secret }) {
  showSecret(
    "Signing secret",
    "It is shown only this once. The receiver checks each message's signature with it.",
    secret,
  );
}

function hookRow(hook, deliveries, reload) {
  const url = `${HOOKS}/${hook.id}`;
  const send = (method, address, body) => request(method, address, { body }).then(reload);
  const confirming = (label, text, action) =>
    button(label, () => ask({ title: `${label}?`, confirm: label, tone: "danger", action }, h("p", text)));
  const edit = () =>
    ask(
      {
        title: "Edit the webhook",
        confirm: "Save",
        action: (values) => send("PATCH", url, settings(values)),
      },
      hookFields(hook),
    );
  const retry = (delivery) => send("POST", url + path`/deliveries/${delivery.id}/retry`);
  const columns = {
    When: (delivery) => when(delivery.created_at, timeOfDay),
    Event: (delivery) => h("code", delivery.type),
    State: (delivery) => [sentenceCase(delivery.state), delivery.last_error && `: ${delivery.last_error}`],
    Attempts: (delivery) => delivery.attempts,
    Actions: (delivery) => delivery.state === "failed" && button("Retry", () => retry(delivery)),
  };
  const trouble = hook.disabled_reason ?? (hook.status !== "ok" && hook.last_error);
  return h(
    "li",
    { "data-key": hook.id },
    h("div.title", h("h3", hook.name ?? `Webhook ${hook.id}`), badge(...STATUSES[hook.status])),
    h("p.muted", `${new Map(LEVELS).get(hook.level)} of ${hook.ward}, to `, h("code", hook.url)),
    trouble && h("p", sentenceCase(trouble)),
    h(
      "div.actions",
      { "data-key": "actions" },
      button("Send a test", () => send("POST", `${url}/test`), { disabled: !hook.enabled }),
      button("Edit", edit),
      button(hook.enabled ? "Turn off" : "Turn on", () => send("PATCH", url, { enabled: !hook.enabled })),
      confirming("Replace secret", "The receiver must be given the new one.", () =>
        post(`${url}/secret`).then(revealSecret),
      ),
      confirming("Delete", "Alerts will no longer be sent to this address.", () => send("DELETE", url)),
      hook.failed > 0 &&
        button(`Retry ${plural(hook.failed, "failure")}`, () => send("POST", `${url}/retry`)),
    ),
    h("details", h("summary", "Recent deliveries"), table(columns, deliveries, "None yet")),
  );
}

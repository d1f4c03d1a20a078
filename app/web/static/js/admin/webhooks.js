// Webhooks, and what was delivered to each.

import { wardName } from "../core/account.js";
import { ignoreApiError, post } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { VERBATIM, ask, field, showSecret } from "../core/forms.js";
import { button, card, empty } from "../core/widgets.js";
import {
  LEVELS,
  POLL_MS,
  confirming,
  destinationRow,
  readDestinations,
  sharedFields,
  sharedSettings,
  wardChoice,
} from "./destinations.js";

const HOOKS = "/v1/admin/webhooks";

export async function webhooksPage(root, scope) {
  const list = h("div");
  async function read() {
    const rows = (await readDestinations(HOOKS)).map((hook) => hookRow(hook, read));
    patch(list, rows.length ? h("ul.rows", rows) : empty("No webhooks yet"));
  }
  async function action(values) {
    revealSecret(await post(HOOKS, { ward: values.ward, ...settings(values) }));
    await read();
  }
  const add = () => ask({ title: "Add a webhook", confirm: "Add webhook", action }, wardChoice(), fields({}));
  await read();
  const purpose = h("p.muted", "A webhook sends a ward's alerts to another system, such as a pager gateway.");
  fill(root, card(["Webhooks", button("Add a webhook", add, { class: "primary" })], purpose, list));
  scope.every(POLL_MS, () => read().catch(ignoreApiError));
}

const settings = (values) => ({ url: values.url, ...sharedSettings(values) });

const fields = (hook) => [
  field("Name", "name", { value: hook.name }),
  field("Address", "url", { ...VERBATIM, type: "url", required: true, value: hook.url }),
  sharedFields(hook),
];

function revealSecret({ secret }) {
  showSecret(
    "Signing secret",
    "It is shown only this once. The receiver checks each message's signature with it.",
    secret,
  );
}

function hookRow(hook, reload) {
  return destinationRow(hook, reload, {
    title: hook.name ?? `Webhook ${hook.id}`,
    summary: `${wardName(hook.ward)}: ${LEVELS[hook.level].toLowerCase()}, to `,
    edit: (save) =>
      ask(
        { title: "Edit the webhook", confirm: "Save", action: (values) => save(settings(values)) },
        fields(hook),
      ),
    extra: confirming("Replace secret", "The receiver must be given the new one.", () =>
      post(`${hook.route}/secret`).then(revealSecret),
    ),
  });
}

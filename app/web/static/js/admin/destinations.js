// What the pages of webhooks and channels share: a row for each, with what was delivered to it.

import { account, currentWard } from "../core/account.js";
import { allItems, path, poll, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { plural, sentenceCase, timeOfDay, when } from "../core/format.js";
import { ask, checkbox, choice } from "../core/forms.js";
import { badge, button, table } from "../core/widgets.js";

export const POLL_MS = 2000;
export const LEVELS = { high: "High alerts only", elevated: "Elevated and high alerts" };
const RECENT = 10;
/** @type {Record<string, [string, string, string?]>} */
const STATUSES = {
  ok: ["good", "Working", "check"],
  idle: ["quiet", "Nothing sent yet"],
  retrying: ["elevated", "Retrying", "waiting"],
  failing: ["high", "Failing", "high"],
  disabled: ["quiet", "Turned off"],
};

/** Each with its own address as `route`, and its `recent` deliveries. */
export async function readDestinations(collection) {
  const withRecent = async (destination) => {
    const route = `${collection}/${destination.id}`;
    return { ...destination, route, recent: (await poll(`${route}/deliveries`, { limit: RECENT })).items };
  };
  return Promise.all((await allItems(collection, {}, poll)).map(withRecent));
}

export function wardChoice() {
  const wards = account.wards.map(({ id, name }) => [id, name]);
  return choice("Ward", "ward", wards, currentWard().id);
}

export const sharedFields = ({ level = "high", include_patient_id = false }) => [
  choice("Send", "level", Object.entries(LEVELS), level),
  checkbox("Include the patient's id", "include_patient_id", include_patient_id),
];

export const sharedSettings = ({ name, level, include_patient_id }) => ({
  level,
  name: name.trim() || null,
  include_patient_id: Boolean(include_patient_id),
});

export const confirming = (label, text, action) =>
  button(label, () => ask({ title: `${label}?`, confirm: label, tone: "danger", action }, h("p", text)));

export function destinationRow(destination, reload, { title, summary, edit, extra = null }) {
  const { route, enabled, failed, status } = destination;
  const send = (method, address, body) => request(method, address, { body }).then(reload);
  const retry = (delivery) => send("POST", route + path`/deliveries/${delivery.id}/retry`);
  const columns = {
    When: (delivery) => when(delivery.created_at, timeOfDay),
    Event: (delivery) => h("code", delivery.type),
    State: deliveryState,
    Attempts: (delivery) => delivery.attempts,
    Actions: (delivery) => delivery.state === "failed" && button("Retry", () => retry(delivery)),
  };
  const trouble = destination.disabled_reason ?? (status !== "ok" && destination.last_error);
  return h(
    "li",
    { "data-key": destination.id },
    h("div.title", h("h3", title), badge(...STATUSES[status])),
    h("p.muted", summary, h("code", destination.url)),
    trouble && h("p", sentenceCase(trouble)),
    h(
      "div.actions",
      { "data-key": "actions" },
      button("Send a test", () => send("POST", `${route}/test`), { disabled: !enabled }),
      button("Edit", () => edit((changes) => send("PATCH", route, changes))),
      button(enabled ? "Turn off" : "Turn on", () => send("PATCH", route, { enabled: !enabled })),
      extra,
      confirming("Delete", "Alerts will no longer be sent to this address.", () => send("DELETE", route)),
      failed > 0 && button(`Retry ${plural(failed, "failure")}`, () => send("POST", `${route}/retry`)),
    ),
    h("details", h("summary", "Recent deliveries"), table(columns, destination.recent, "None yet")),
  );
}

function deliveryState({ state, attempts, next_attempt_at, last_error }) {
  if (state === "pending" && attempts === 0) return `Waiting until ${when(next_attempt_at, timeOfDay)}`;
  return [sentenceCase(state), last_error && `: ${last_error}`];
}

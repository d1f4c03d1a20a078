// Who is listening on each ward, and the chain of channels that an unanswered alert goes along.

import { wardName } from "../core/account.js";
import { ignoreApiError, post } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { byId } from "../core/format.js";
import { VERBATIM, ask, field } from "../core/forms.js";
import { button, card, empty } from "../core/widgets.js";
import { coverageTable, readCoverage } from "./coverage.js";
import {
  LEVELS,
  POLL_MS,
  destinationRow,
  readDestinations,
  sharedFields,
  sharedSettings,
  wardChoice,
} from "./destinations.js";

const CHANNELS = "/v1/admin/channels";
const EXAMPLES = {
  "Teams or Slack": "the https:// address of its workflow or incoming webhook",
  ntfy: "ntfys://ntfy.example.org/TOPIC",
  "E-mail": "mailtos://USER:PASSWORD@example.org?smtp=mail.example.org&to=nurse@example.org",
  PagerDuty: "pagerduty://INTEGRATION_KEY@API_KEY",
  SMS: "twilio://ACCOUNT_SID:TOKEN@FROM_NUMBER/TO_NUMBER",
};

export async function channelsPage(root, scope) {
  const [coverage, list] = [h("div"), h("div")];
  async function read() {
    const [wards, channels] = await Promise.all([readCoverage(), readDestinations(CHANNELS)]);
    channels.sort((a, b) => byId(a.ward, b.ward) || a.after_s - b.after_s);
    const rows = channels.map((channel) => channelRow(channel, read));
    patch(coverage, coverageTable(wards));
    patch(list, rows.length ? h("ul.rows", rows) : empty("No channels yet"));
  }
  const action = (values) => post(CHANNELS, { ward: values.ward, ...settings(values) }).then(read);
  const add = () => ask({ title: "Add a channel", confirm: "Add channel", action }, wardChoice(), fields({}));
  await read();
  const purpose =
    "A channel tells people by chat, e-mail, SMS or an on-call service. Give channels different waits to make a chain, which an answer stops.";
  fill(
    root,
    card("Who is listening", coverage),
    card(["Channels", button("Add a channel", add, { class: "primary" })], h("p.muted", purpose), list),
  );
  scope.every(POLL_MS, () => read().catch(ignoreApiError));
}

function settings(values) {
  return { url: values.url.trim() || null, after_s: Number(values.after_s), ...sharedSettings(values) };
}

function fields(channel) {
  const hint = channel.url
    ? `Leave it empty to keep ${channel.url}`
    : "It holds keys, so it is not shown again.";
  const examples = Object.entries(EXAMPLES).map(([name, url]) => h("p", `${name}: `, h("code", url)));
  const wait = {
    type: "number",
    min: 0,
    max: 86_400,
    step: "any",
    required: true,
    value: channel.after_s ?? 0,
  };
  return [
    field("Name", "name", { value: channel.name }),
    field("Address", "url", { ...VERBATIM, required: !channel.url }, hint),
    h("details", h("summary", "Examples of addresses"), h("div.stack", examples)),
    field("Wait, in seconds", "after_s", wait, "It is told only if nobody has answered by then."),
    sharedFields(channel),
  ];
}

function channelRow(channel, reload) {
  const seconds = channel.after_s;
  const wait = seconds
    ? `if unanswered for ${seconds % 60 ? `${seconds} s` : `${seconds / 60} min`}`
    : "at once";
  const patient = channel.include_patient_id ? ", with the patient's id" : "";
  return destinationRow(channel, reload, {
    title: `${channel.name ?? channel.service}, ${wait}`,
    summary: `${wardName(channel.ward)}: ${LEVELS[channel.level].toLowerCase()}${patient}, to `,
    edit: (save) =>
      ask(
        { title: "Edit the channel", confirm: "Save", action: (values) => save(settings(values)) },
        fields(channel),
      ),
  });
}

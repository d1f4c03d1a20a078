import { account, refreshAccount } from "../core/account.js";
import { get, path, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { DEVICE_ZONE } from "../core/format.js";
import { VERBATIM, ask, choice, field } from "../core/forms.js";
import { button, card, link, table } from "../core/widgets.js";

function zoneChoice(chosen) {
  const zones = new Set([DEVICE_ZONE, chosen, "UTC", ...Intl.supportedValuesOf("timeZone")]);
  const options = [...zones].map((zone) => [zone, zone.replaceAll("_", " ")]);
  const hint = `It gives the ward's days and hours in summaries. This device is in ${DEVICE_ZONE}.`;
  return choice("Time zone", "timezone", options, chosen, hint);
}

export function wardsPage(root) {
  const send = (method, url) => async (body) => {
    await request(method, url, { body });
    await refreshAccount(get);
    wardsPage(root);
  };
  const add = () =>
    ask(
      { title: "Add a ward", confirm: "Add ward", action: send("POST", "/v1/admin/wards") },
      field("Name", "name", { required: true }),
      field(
        "Id",
        "id",
        { ...VERBATIM, required: true },
        "Short and permanent, such as north. Addresses and commands use it.",
      ),
      zoneChoice(DEVICE_ZONE),
    );
  const rename = ({ id, name }) =>
    ask(
      { title: `Rename ${name}`, confirm: "Rename", action: send("PATCH", path`/v1/admin/wards/${id}`) },
      field("Name", "name", { required: true, value: name }),
    );
  const setZone = ({ id, name, timezone }) =>
    ask(
      { title: `Time zone of ${name}`, confirm: "Save", action: send("PATCH", path`/v1/admin/wards/${id}`) },
      zoneChoice(timezone),
    );
  const columns = {
    Name: (ward) => h("strong", ward.name),
    Id: (ward) => h("code", ward.id),
    "Time zone": (ward) => ward.timezone,
    Actions: (ward) => [
      h("a.button", { href: link("policy", { ward: ward.id }) }, "Policy"),
      button("Rename", () => rename(ward)),
      button("Set time zone", () => setZone(ward)),
    ],
  };
  fill(root, card(["Wards", button("Add a ward", add, { class: "primary" })], table(columns, account.wards)));
}

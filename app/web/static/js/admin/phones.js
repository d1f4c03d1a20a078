// The phones that are on duty, and what may be sent to them.

import { allItems, get, ignoreApiError, poll, request } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { VERBATIM, checkbox, field, form, submit } from "../core/forms.js";
import { card, toast } from "../core/widgets.js";
import { dutyTable } from "../phone/duties.js";
import { POLL_MS } from "./destinations.js";

const PUSH = "/v1/admin/push";

export async function phonesPage(root, scope) {
  const list = h("div");
  async function read() {
    patch(list, dutyTable(await allItems("/v1/duties", {}, poll), read, "Nobody is on duty with a phone"));
  }
  async function save(values) {
    const services = values.services.split(/[\s,]+/).filter(Boolean);
    await request("PATCH", PUSH, {
      body: { services, include_patient_id: Boolean(values.include_patient_id) },
    });
    toast("Saved.");
    await read();
  }
  const [{ services, include_patient_id }] = await Promise.all([get(PUSH), read()]);
  const hint = "Notifications go only to these hosts. Removing one takes its phones off duty.";
  const settings = form(
    save,
    field("Push services", "services", { ...VERBATIM, value: services.join(", ") }, hint),
    checkbox(
      "Include the patient's id, which a locked phone may show",
      "include_patient_id",
      include_patient_id,
    ),
    h("div.actions", submit("Save")),
  );
  const purpose = h("p.muted", "Staff go on duty on their own phones, under On duty.");
  fill(root, card("Phones on duty", purpose, list), card("Notifications", settings));
  scope.every(POLL_MS, () => read().catch(ignoreApiError));
}

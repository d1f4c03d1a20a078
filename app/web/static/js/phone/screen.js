// Going on duty with this phone.

import { account, currentWard, wardName } from "../core/account.js";
import { allItems, ignoreApiError, path, poll, post } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { plural, when } from "../core/format.js";
import { choice, form, submit } from "../core/forms.js";
import { recall, remember } from "../core/saved.js";
import { button, card, notice, toast } from "../core/widgets.js";
import { dutyState, dutyTable, dutyUrl, endDuty, noteOwnDuties } from "./duties.js";
import { fingerprint, obstacle, subscribe } from "./subscription.js";

const POLL_MS = 3000;
const HOURS = [1, 2, 4, 6, 8, 10, 12, 13, 24].map((hours) => [String(hours), plural(hours, "hour")]);
const LEVELS = { high: "High alerts and calls for help", elevated: "Elevated alerts too" };
const TEST_SENT = "A test is on its way. If it does not sound, do not rely on this phone.";

export async function phoneScreen(root, scope) {
  const [state, others] = [h("div.stack"), h("div")];
  let here = [];
  async function read() {
    const [duties, phone] = await Promise.all([allItems("/v1/duties", {}, poll), fingerprint()]);
    here = duties.filter((duty) => duty.phone === phone);
    noteOwnDuties(here);
    patch(state, here.length ? h("ul.rows", here.map(ownDuty)) : offDuty());
    patch(
      others,
      dutyTable(
        duties.filter((duty) => !here.includes(duty)),
        read,
        "No other phone is on duty",
      ),
    );
  }
  function unknown(error) {
    ignoreApiError(error);
    patch(state, notice("danger", "offline", `Whether this phone is on duty is not known. ${error.message}`));
    patch(others);
  }
  async function test(duty) {
    await post(`${dutyUrl(duty)}/test`);
    toast(TEST_SENT);
  }
  const ownDuty = (duty) =>
    h(
      "li",
      { "data-key": duty.id },
      h("div.title", h("h3", `${wardName(duty.ward)}, until ${when(duty.ends_at)}`), dutyState(duty)),
      h("p.muted", `${LEVELS[duty.level]}, for ${duty.name}`),
      h(
        "div.actions",
        button("Send a test", () => test(duty)),
        button("Go off duty", () => endDuty(duty).then(read)),
      ),
    );
  async function goOnDuty({ ward, hours, level }) {
    const subscription = await subscribe({ afresh: here.length === 0 });
    const duty = await post(path`/v1/wards/${ward}/duties`, { subscription, hours: Number(hours), level });
    remember("duty", { hours, level });
    await test(duty);
    await read();
  }
  await read();
  fill(
    root,
    h("h1", "On duty"),
    h(
      "div.stack",
      card("This phone", state),
      card("Go on duty", dutyForm(goOnDuty)),
      card("Other phones", others),
    ),
  );
  scope.every(POLL_MS, () => read().catch(unknown));
}

const offDuty = () => notice("warning", "silent", [h("strong", "Off duty."), " This phone gets no alerts."]);

function dutyForm(action) {
  const problem = obstacle();
  if (problem) return notice("danger", "high", problem);
  const { hours, level } = recall("duty", { hours: "12", level: "high" });
  const wards = account.wards.map(({ id, name }) => [id, name]);
  return form(
    action,
    h(
      "div.fields",
      choice("Ward", "ward", wards, currentWard().id),
      choice("For the next", "hours", HOURS, hours),
      choice("Tell me of", "level", Object.entries(LEVELS), level),
    ),
    h(
      "p.muted",
      "Alerts arrive while the phone is locked, and after you are logged out. They cannot sound through its mute switch or Do Not Disturb.",
    ),
    h("div.actions", submit("Go on duty")),
  );
}

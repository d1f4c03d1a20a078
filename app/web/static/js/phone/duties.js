// The table of who is on duty, which staff and admins share.

import { may, wardName } from "../core/account.js";
import { path, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { sentenceCase, when } from "../core/format.js";
import { badge, button, table } from "../core/widgets.js";

export const dutyUrl = (duty) => path`/v1/wards/${duty.ward}/duties/${duty.id}`;

export function dutyState(duty) {
  if (!duty.last_error) return badge("good", "On duty", "check");
  return [badge("high", "Not reached", "high"), h("p", `${sentenceCase(duty.last_error)}.`)];
}

export function dutyTable(duties, reload, whenEmpty) {
  const end = (duty) => request("DELETE", dutyUrl(duty)).then(reload);
  const columns = {
    Who: (duty) => duty.name,
    Ward: (duty) => wardName(duty.ward),
    Until: (duty) => when(duty.ends_at),
    State: dutyState,
    Actions: (duty) => (duty.mine || may("admin")) && button("Take off duty", () => end(duty)),
  };
  return table(columns, duties, whenEmpty);
}

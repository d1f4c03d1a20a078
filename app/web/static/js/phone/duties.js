// Who is on duty, as staff and admins see it.

import { may, wardName } from "../core/account.js";
import { path, request } from "../core/api.js";
import { now } from "../core/clock.js";
import { h } from "../core/dom.js";
import { sentenceCase, when } from "../core/format.js";
import { recall, remember } from "../core/saved.js";
import { badge, button, table } from "../core/widgets.js";

export const dutyUrl = (duty) => path`/v1/wards/${duty.ward}/duties/${duty.id}`;

/** Kept on the phone, because a duty outlasts the login that is needed to ask about it. */
export function noteOwnDuties(duties) {
  remember(
    "own-duties",
    duties.map(({ id, ends_at }) => ({ id, ends_at })),
  );
}

const ownDuties = () => recall("own-duties", []);
export const lastKnownDuty = () => ownDuties().find(({ ends_at }) => Date.parse(ends_at) > now());

export async function endDuty(duty) {
  await request("DELETE", dutyUrl(duty));
  noteOwnDuties(ownDuties().filter(({ id }) => id !== duty.id));
}

export function dutyState(duty) {
  if (!duty.last_error) return badge("good", "On duty", "check");
  return [badge("high", "Not reached", "high"), h("p", `${sentenceCase(duty.last_error)}.`)];
}

export function dutyTable(duties, reload, whenEmpty) {
  const end = (duty) => endDuty(duty).then(reload);
  const columns = {
    Who: (duty) => duty.name,
    Ward: (duty) => wardName(duty.ward),
    Until: (duty) => when(duty.ends_at),
    State: dutyState,
    Actions: (duty) => (duty.mine || may("admin")) && button("Take off duty", () => end(duty)),
  };
  return table(columns, duties, whenEmpty);
}

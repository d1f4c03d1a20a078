// The nightly refresh.

import { request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { dayAndTime } from "../core/format.js";
import { VERBATIM, checkbox, choice, field, form, submit } from "../core/forms.js";
import { card, toast } from "../core/widgets.js";

export function scheduleCard(schedule, families) {
  const next = h("span.muted");
  const showNext = ({ next_at }) => fill(next, next_at ? `Next: ${dayAndTime(next_at)}` : "Not scheduled");
  async function save({ enabled, family, time, timezone }) {
    const body = { enabled: Boolean(enabled), family: family || null, time, timezone };
    showNext(await request("PUT", "/v1/admin/refresh-schedule", { body }));
    toast("The schedule is saved.");
  }
  showNext(schedule);
  const zone = schedule.enabled ? schedule.timezone : Intl.DateTimeFormat().resolvedOptions().timeZone;
  const family = schedule.family ?? (schedule.enabled ? "" : "auto");
  return card(
    "Nightly refresh",
    form(
      save,
      checkbox("Refresh every night, with the same check", "enabled", schedule.enabled),
      h(
        "div.inline",
        field("Time", "time", { type: "time", required: true, value: schedule.time }),
        field("Time zone", "timezone", { ...VERBATIM, required: true, value: zone }),
      ),
      choice("Family to fit", "family", [["", "The active model's"], ...families], family),
      h("div.actions", submit("Save schedule", null), next),
    ),
  );
}

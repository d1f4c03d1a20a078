// One page to print for the shift handover.

import { currentWard } from "../core/account.js";
import { get, path } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { NO_VALUE, byId, plural, roomName } from "../core/format.js";
import { button, table } from "../core/widgets.js";
import { hours, rate } from "./findings.js";
import { wardPage } from "./frame.js";
import { printButton, sheet, shortened } from "./paper.js";
import { lines } from "./tables.js";
import { dayAndTimeIn } from "./zone.js";

const LENGTHS_H = [8, 12, 24];
// The fewer the patients, the more of each there is room for.
const LETTERS_PER_COLUMN = 1050;

export const handoverScreen = (root) => draw(wardPage(root, "handover"), 12);

async function draw(root, length) {
  const ward = currentWard();
  const {
    patients,
    since,
    at,
    timezone: zone,
  } = await get(path`/v1/wards/${ward.id}/handover`, { hours: length });
  const choose = (count) =>
    button(`Last ${count} h`, () => draw(root, count), { "aria-pressed": String(count === length) });
  const subtitle = `${dayAndTimeIn(since, zone)} to ${dayAndTimeIn(at, zone)} · ${plural(patients.length, "patient")}`;
  patients.sort((a, b) => byId(a.room ?? "", b.room ?? "") || byId(a.patient_id, b.patient_id));
  const room = Math.max(30, Math.floor(LETTERS_PER_COLUMN / patients.length));
  fill(
    root,
    h("div.actions.unprinted", printButton(), LENGTHS_H.map(choose)),
    sheet(
      { title: `Handover: ${ward.name}`, subtitle, at, zone },
      h("div.handover", table(columns(zone, room), patients, "Nobody is admitted to this ward")),
      h(
        "p.muted",
        "“Usually” is the 14 days before. An urgent alert is one that reached High. “(more)” marks text that was cut: see the patient's page.",
      ),
    ),
  );
}

function columns(zone, room) {
  const listed = (parts) => shortened(parts.filter(Boolean).join(", "), room) || NO_VALUE;
  function episodes({ episodes: count, observed_h, behaviors }) {
    if (!count) return observed_h ? "None" : NO_VALUE;
    return [
      h("strong", `${count}: `),
      listed(
        behaviors.map((one) => `${one.label} ${one.episodes}${one.severe ? ` (${one.severe} severe)` : ""}`),
      ),
    ];
  }
  function done({ urgent_alerts, calls_for_help, responses }) {
    const times = (label) => responses.filter((one) => one.label === label).length;
    const labels = [...new Set(responses.map((one) => one.label))];
    return listed([
      calls_for_help && plural(calls_for_help, "call for help", "calls for help"),
      urgent_alerts && plural(urgent_alerts, "urgent alert"),
      ...labels.map((label) => (times(label) > 1 ? `${label} ×${times(label)}` : label)),
    ]);
  }
  return {
    Patient: (one) => lines(h("strong", one.patient_id), one.room && roomName(one.room)),
    Observed: (one) => (one.observed_h ? hours(one.observed_h) : h("strong", "Not at all")),
    Episodes: episodes,
    "Onsets an hour": (one) =>
      lines(rate(one.per_hour), one.usual_per_hour != null && `usually ${rate(one.usual_per_hour)}`),
    "Last episode": (one) => (one.last_episode_at ? dayAndTimeIn(one.last_episode_at, zone) : NO_VALUE),
    "Alerts, and what was done": done,
    "Now, and what helps": ({ plan, phase, states }) =>
      shortened(
        [...states.map((state) => state.label), plan, phase && `Phase: ${phase.label}`]
          .filter(Boolean)
          .join(" · "),
        1.4 * room,
      ) || NO_VALUE,
  };
}

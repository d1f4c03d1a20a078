// One page to print for a patient's ward round.

import { dailyRates, daysByHour } from "../charts/days.js";
import { hourlyProfile } from "../charts/hours.js";
import { now } from "../core/clock.js";
import { fill, h } from "../core/dom.js";
import { BEHAVIORS, plural, roomName } from "../core/format.js";
import { empty, link, table } from "../core/widgets.js";
import { answers, hours } from "../round/findings.js";
import { printButton, sheet, shortened } from "../round/paper.js";
import { RESPONSE_COLUMNS, antecedentColumns, phaseColumns } from "../round/tables.js";
import { longDate } from "../round/zone.js";
import { readSummary } from "./stay.js";

// Of the paper, whatever the screen.
const WIDTH = 700;
// What fits on the page.
const MOST = { phases: 3, antecedents: 3, responses: 3, behaviors: 6, planLetters: 240, noteLetters: 40 };
const ABOUT =
  "Episodes that overlap count as one onset, and a burst begins after 30 minutes without one. Likely ranges are 90% intervals. “Calmer days” is 50% where two phases do not differ. Responses are judged on the next 30 minutes. All of these are associations, not causes.";

export async function sheetPage(root, _scope, patient, query) {
  const summary = await readSummary(patient, query);
  const { patient_id: id, room, plan } = patient;
  const only = query.name
    ? (summary.behaviors.find((one) => one.name === query.name)?.label ?? query.name)
    : BEHAVIORS[query.behavior];
  const subtitle = [
    room && roomName(room),
    `${longDate(summary.from)} to ${longDate(summary.to)}`,
    `${plural(summary.episodes, "episode")} in ${hours(summary.observed_h)} observed`,
    only && `Counting only: ${only}`,
  ];
  fill(
    root,
    h(
      "div.actions.unprinted",
      printButton(),
      h("a.button", { href: link("patient", { ...query, page: null }) }, "Back to the stay"),
    ),
    sheet(
      {
        title: `Ward round: ${id}`,
        subtitle: subtitle.filter(Boolean).join(" · "),
        at: now(),
        zone: summary.timezone,
      },
      plan && h("p", h("strong", "What helps: "), shortened(plan, MOST.planLetters)),
      summary.observed_h ? findings(summary) : empty("Nothing was observed in these days"),
    ),
  );
}

function findings(summary) {
  const brief = (phase) => ({ ...phase, note: phase.note && shortened(phase.note, MOST.noteLetters) });
  const behaviors = summary.behaviors.slice(0, MOST.behaviors).map((one) => `${one.label} ${one.episodes}`);
  const more = summary.behaviors.length > MOST.behaviors ? ", and others" : "";
  return [
    answers(summary),
    h("section", h("h2", "Onsets an hour, day by day"), dailyRates(summary, WIDTH, 140)),
    behaviors.length > 0 && h("p", h("strong", "Episodes: "), behaviors.join(", "), more),
    firstRows(phaseColumns(summary), summary.phases.toReversed().map(brief), MOST.phases),
    h(
      "div.pair",
      h("section", h("h2", "Days by time of day"), daysByHour(summary, WIDTH / 2, 120)),
      h("section", h("h2", "The usual day"), hourlyProfile(summary, WIDTH / 2, 120)),
    ),
    firstRows(antecedentColumns(summary), summary.antecedents, MOST.antecedents),
    firstRows(RESPONSE_COLUMNS, summary.responses, MOST.responses),
    h("p.muted", ABOUT),
  ];
}

function firstRows(columns, rows, most) {
  const rest = rows.length > most && h("small", `And ${rows.length - most} more on the screen.`);
  return rows.length > 0 && h("div", table(columns, rows.slice(0, most)), rest);
}

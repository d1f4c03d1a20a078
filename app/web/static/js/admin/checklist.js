// What `wardcast doctor` finds, with the way to the page that puts each thing right.

import { get } from "../core/api.js";
import { now } from "../core/clock.js";
import { fill, h } from "../core/dom.js";
import { plural, timeOfDay } from "../core/format.js";
import { badge, button, card, link } from "../core/widgets.js";

const TITLES = {
  database: "Database",
  writing: "Recording",
  disk: "Disk space",
  clock: "Clock",
  service: "Service",
  worker: "Worker",
  backups: "Backups",
  pruning: "Pruning of models",
  retention: "Retention",
  listeners: "Someone hears an alert",
  model: "A model of this unit",
  certificate: "HTTPS certificate",
};
const STATES = {
  failing: () => badge("high", "Failing", "high"),
  warning: () => badge("elevated", "To do", "elevated"),
  ok: () => badge("good", "Fine", "check"),
};
const WAYS = {
  listeners: ["Open the board", link("board")],
  model: ["Fit to this unit", link("fit")],
};

export async function checklistPage(root) {
  const { findings } = await get("/v1/admin/checkup");
  const order = Object.keys(STATES);
  findings.sort((a, b) => order.indexOf(a.status) - order.indexOf(b.status));
  const left = findings.filter(({ status }) => status !== "ok").length;
  const summary = left
    ? `${plural(left, "thing needs", "things need")} attention.`
    : "Everything is in order.";
  fill(
    root,
    card(
      ["Checklist", button("Check again", () => checklistPage(root))],
      h("p", h("strong", summary), h("span.muted", ` Checked at ${timeOfDay(now())}.`)),
      h("ul.checklist", findings.map(item)),
    ),
  );
}

function item({ check, status, found, advice }) {
  const way = advice && WAYS[check];
  return h(
    "li",
    STATES[status](),
    h("div", h("strong", TITLES[check] ?? check), h("p", found), advice && h("p.muted", withCode(advice))),
    way && h("a.button", { href: way[1] }, way[0]),
  );
}

const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", part) : part));

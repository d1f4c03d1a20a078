// Validation reports, which the worker builds.

import { currentWard, may } from "../core/account.js";
import { ignoreApiError, poll, post } from "../core/api.js";
import { h, patch } from "../core/dom.js";
import { dayAndTime } from "../core/format.js";
import { choice, form, submit } from "../core/forms.js";
import { card, table } from "../core/widgets.js";
import { isUnfinished, jobProgress } from "./jobs.js";

const POLL_MS = 1500;
const COMPARISONS = [
  ["none", "The active model only"],
  ["quick", "Compare families (minutes)"],
  ["full", "Compare thoroughly (much longer)"],
];
const HOLDOUTS = [
  ["patients", "Patients it has not seen"],
  ["later", "Later sessions"],
];

const COLUMNS = {
  Asked: (report) => `${dayAndTime(report.created_at)} by ${report.created_by}`,
  Ward: (report) => report.ward ?? "All wards",
  State: (report) =>
    isUnfinished(report) ? jobProgress(report) : (report.error ?? (report.url ? "Ready" : "No longer kept")),
  Actions: ({ url }) =>
    url && [
      h("a.button", { href: url, target: "_blank" }, "Open"),
      h("a.button", { href: `${url}?download=true`, download: true }, "Download"),
    ],
};

export function reportCard(scope) {
  const list = h("div");
  let reports = null;

  async function read() {
    reports = (await poll("/v1/reports", { limit: 10 })).items;
    patch(list, table(COLUMNS, reports, "No reports yet"));
  }

  async function build({ ward, ...options }) {
    await post("/v1/reports", { ...options, ward: ward || undefined });
    await read();
  }

  scope.every(POLL_MS, () => (!reports || reports.some(isUnfinished)) && read().catch(ignoreApiError));
  const wards = [[currentWard().id, currentWard().name], ...(may("admin") ? [["", "All wards"]] : [])];
  const fields = [
    choice("Sessions of", "ward", wards),
    choice("Models", "compare", COMPARISONS, "quick"),
    choice("Test on", "holdout", HOLDOUTS),
  ];
  return card(
    "Validation report",
    h(
      "p.muted",
      "How well the active model does on your own sessions, and how often it interrupts staff. One printable file.",
    ),
    form(build, h("div.inline.wide", fields, submit("Build report"))),
    list,
  );
}

// The last weeks' forecasts against what happened.

import { ignoreApiError, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { NO_VALUE, percent, shortDay } from "../core/format.js";
import { badge, card, empty, notice, table } from "../core/widgets.js";

const TIMEOUT_MS = 120_000;
const TONES = { ok: ["good", "check"], drift: ["warning", "elevated"], not_available: ["quiet", "info"] };
const COLUMNS = {
  "Week from": (week) => shortDay(week.start),
  Sessions: (week) => week.sessions,
  Forecast: (week) => percent(week.forecast),
  Happened: (week) =>
    week.observed == null
      ? NO_VALUE
      : [percent(week.observed), " ", week.off && badge("elevated", "Off", "elevated")],
};

export function driftCard() {
  const content = h("div.stack");
  async function read() {
    fill(content, empty("Comparing…"));
    try {
      const drift = await request("GET", "/v1/admin/drift", { background: true, timeout: TIMEOUT_MS });
      const meaning = `The mean forecast chance of an onset in ${drift.horizon_min} minutes, and how often one came. ${drift.basis_note ?? ""}`;
      const hasFigures = drift.weeks.some((week) => week.sessions);
      fill(
        content,
        notice(...TONES[drift.status], drift.message),
        hasFigures && [h("div.compact", table(COLUMNS, drift.weeks)), h("small", meaning)],
      );
    } catch (error) {
      fill(content, empty("Not available", error.message));
      ignoreApiError(error);
    }
  }
  return { element: card("Forecasts against what happened", content), read };
}

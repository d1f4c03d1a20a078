// A summary's tables, as columns for `table`.

import { h } from "../core/dom.js";
import { NO_VALUE, number, percent, sentenceCase } from "../core/format.js";
import { badge } from "../core/widgets.js";
import { change, hours, likelyRange, phaseName, phaseVerdict, rate, smallShare } from "./findings.js";
import { dateIn, shortDate, weekday } from "./zone.js";

const RESPONSE_VERDICTS = {
  fewer: ["good", "Fewer followed"],
  more: ["warning", "More followed"],
  as_forecast: ["quiet", "As forecast"],
  unclear: ["quiet", "No clear link"],
  too_few: ["quiet", "Too few to tell"],
};

export const ABOUT_PHASES =
  "“Likely” is a 90% range that allows for bursts and for good and bad spells. “Calmer days” pairs each day with each day of the other phase: 50% means no difference. Other things may have changed at the same time.";
export const ABOUT_ANTECEDENTS =
  "A burst begins with an onset after 30 minutes without one. A cue counts if it came in the 10 minutes before, and a state if it was on. This shows what goes together, not what causes what.";
export const ABOUT_RESPONSES =
  "Onsets in the next 30 observed minutes. Bursts fade anyway, so they are set beside the forecast of that moment, and beside this patient's like moments when nothing was done. This is an association, not proof that it helped.";

export const lines = (first, second) => [first, second && h("small.second-line", second)];

export const DAY_COLUMNS = {
  Day: (day) => weekday(day.date),
  Observed: (day) => (day.per_hour == null ? "No" : hours(day.observed_h)),
  Episodes: (day) => (day.per_hour == null && !day.episodes ? NO_VALUE : day.episodes),
  "Onsets an hour": (day) => rate(day.per_hour),
};

export const BEHAVIOR_COLUMNS = {
  Behaviour: ({ label, behavior }) => h("span.key", { "data-behavior": behavior }, label),
  Episodes: (one) => one.episodes,
  Severe: (one) => one.severe || NO_VALUE,
};

export function phaseColumns({ phases, timezone }) {
  function compared({ comparison }) {
    if (!comparison) return NO_VALUE;
    const [{ tone, title }, range] = [phaseVerdict(comparison), likelyRange(comparison)];
    const size = comparison.ratio != null && sentenceCase(change(comparison.ratio));
    const against = `Against ${phaseName(phases[comparison.against])}`;
    return lines([badge(tone, title), " ", size], range ? `${against}, likely ${range}` : against);
  }
  return {
    Phase: (phase) => lines(h("strong", phaseName(phase)), phase.note && h("span.note", phase.note)),
    From: (phase) => (phase.at ? shortDate(dateIn(phase.at, timezone)) : NO_VALUE),
    "Days observed": (phase) => phase.observed_days,
    "Onsets an hour": (phase) => rate(phase.per_hour),
    Change: compared,
    "Calmer days": (phase) => percent(phase.comparison?.nap_lower),
  };
}

export function antecedentColumns({ antecedents, bursts }) {
  const named = antecedents.some((one) => one.named_by_staff);
  return {
    "Cue or state": (one) => [h("strong", one.label), one.stands_out && [" ", badge("accent", "Stands out")]],
    "Before bursts": (one) => (bursts ? `${percent(one.share)} (${one.bursts} of ${bursts})` : NO_VALUE),
    "There anyway": (one) => `${smallShare(one.share_anyway)} of the time`,
    ...(named && { "Named by staff": (one) => one.named_by_staff || NO_VALUE }),
  };
}

const about = (count) => (count < 10 ? number(count, 1) : Math.round(count));

export const RESPONSE_COLUMNS = {
  "What was done": (one) => h("strong", one.label),
  Times: (one) => (one.compared === one.times ? one.times : `${one.times} (${one.compared} compared)`),
  "Onsets after": (one) => (one.compared ? one.followed : NO_VALUE),
  Forecast: (one) => (one.compared ? `${one.forecast_low} to ${one.forecast_high}` : NO_VALUE),
  "At like moments": (one) =>
    one.at_like_moments == null ? NO_VALUE : `about ${about(one.at_like_moments)}`,
  Reading: ({ verdict }) => badge(RESPONSE_VERDICTS[verdict][0], RESPONSE_VERDICTS[verdict][1]),
};

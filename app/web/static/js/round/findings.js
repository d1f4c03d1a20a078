// A summary's findings in plain words, the same on the screen and on paper.

import { h } from "../core/dom.js";
import { NO_VALUE, number, percent, plural } from "../core/format.js";
import { dateIn, hourName, shortDate } from "./zone.js";

export const rate = (perHour) => number(perHour, 2);
export const hours = (count) => `${count < 10 ? number(count, 2) : Math.round(count).toLocaleString()} h`;

export function change(ratio) {
  if (ratio >= 1.995) return ratio < 2.05 ? "twice as high" : `${number(ratio, 2)} times as high`;
  const by = Math.round(Math.abs(ratio - 1) * 100);
  return by ? `${by}% ${ratio < 1 ? "lower" : "higher"}` : "the same";
}

export const phaseName = ({ label, value }) => (value == null ? label : `${label} (${value})`);

/** The 90% interval. */
export function likelyRange({ low, high }) {
  if (low == null) return null;
  if (high == null) return low > 1 ? `at least ${change(low)}` : null;
  if (high < 0.995) return `${Math.round(100 * (1 - high))}% to ${change(low)}`;
  return `from ${change(low)} to ${change(high)}`;
}

export function phaseVerdict({ low, high }) {
  if (low == null) return { tone: "quiet", title: "Too little to tell" };
  if (high != null && high < 1) return { tone: "good", title: "Better" };
  return low > 1 ? { tone: "warning", title: "Worse" } : { tone: "quiet", title: "No clear change" };
}

export function progress({ phases, timezone }) {
  const phase = phases.findLast((one) => one.name);
  if (!phase)
    return {
      tone: "quiet",
      title: "No change of plan is marked",
      text: "Set a phase where a plan or a dose changed.",
    };
  const since = `${phaseName(phase)} since ${shortDate(dateIn(phase.at, timezone))}`;
  if (!phase.comparison || phase.per_hour == null) {
    const lack =
      phase.per_hour == null ? "Nothing has been observed since." : "These days hold nothing before it.";
    return { tone: "quiet", title: "Nothing to compare yet", text: `${since}. ${lack}` };
  }
  const { comparison } = phase;
  const other = phases[comparison.against];
  const range = likelyRange(comparison);
  const under = other.name && phaseName(other) !== phaseName(phase) ? `under ${phaseName(other)}` : "before";
  const sentences = [
    `${since}: ${rate(phase.per_hour)} onsets an hour, against ${rate(other.per_hour)} ${under}.`,
    comparison.ratio != null && `That is ${change(comparison.ratio)}${range ? ` (likely ${range})` : ""}.`,
    comparison.low == null && "It takes three observed days on each side, and some onsets, to say more.",
  ];
  return { ...phaseVerdict(comparison), text: sentences.filter(Boolean).join(" ") };
}

export function worstTime({ worst_time: worst, onsets }) {
  if (!worst) {
    const text = onsets
      ? "Too few hours of the day have been observed."
      : "There was no onset in these days.";
    return { tone: "quiet", title: "Too little to tell", text };
  }
  const span = `${hourName(worst.from_hour)} to ${hourName(worst.to_hour)}`;
  const rates = `${rate(worst.per_hour)} onsets an hour, against ${rate(worst.otherwise_per_hour)} at other times`;
  return worst.clear
    ? { tone: "accent", title: span, text: `${rates}.` }
    : { tone: "quiet", title: `Perhaps ${span}`, text: `${rates}, which could still be chance.` };
}

export function triggers({ antecedents, bursts }) {
  const found = antecedents.filter((one) => one.stands_out).slice(0, 2);
  if (!antecedents.length)
    return {
      tone: "quiet",
      title: "Nothing is recorded yet",
      text: "Tap cues and states on the recorder to find out.",
    };
  if (!found.length)
    return { tone: "quiet", title: "Nothing stands out", text: `Judged on ${plural(bursts, "burst")}.` };
  const sentence = ({ label, share, share_anyway }) =>
    `${label}: before ${percent(share)} of bursts, and there ${smallShare(share_anyway)} of the time.`;
  return {
    tone: "accent",
    title: found.map((one) => one.label).join(", "),
    text: found.map(sentence).join(" "),
  };
}

export function smallShare(share) {
  if (share == null) return NO_VALUE;
  return share > 0 && share < 0.005 ? "<1%" : percent(share);
}

export function answers(summary) {
  const answer = (question, { tone, title, text }) =>
    h("section.answer", { class: tone }, h("h2", question), h("strong", title), h("p", text));
  return h(
    "div.answers",
    answer("Better since the plan changed?", progress(summary)),
    answer("When is it worst?", worstTime(summary)),
    answer("What comes before a burst?", triggers(summary)),
  );
}

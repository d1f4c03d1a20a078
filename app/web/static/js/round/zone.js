// Days and times on the ward's clock, which a device elsewhere does not share.

import { MINUTE } from "../core/format.js";

const DAY = 1440 * MINUTE;

const inZone = (timeZone, options) =>
  new Intl.DateTimeFormat(undefined, { timeZone, hourCycle: "h23", ...options });
const SHORT_DATE = inZone("UTC", { day: "numeric", month: "short" });
const LONG_DATE = inZone("UTC", { day: "numeric", month: "short", year: "numeric" });
const WEEKDAY = inZone("UTC", { weekday: "short", day: "numeric", month: "short" });

/** These take a date such as 2026-03-02. */
export const shortDate = (date) => SHORT_DATE.format(Date.parse(date));
export const longDate = (date) => LONG_DATE.format(Date.parse(date));
export const weekday = (date) => WEEKDAY.format(Date.parse(date));
export const addDays = (date, days) => new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
export const hourName = (hour) => `${String(hour).padStart(2, "0")}:00`;

/** As a datetime-local field has it: 2026-03-02T14:30. */
export function wallClock(time, timeZone) {
  const format = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "short" });
  return format.format(new Date(time)).replace(" ", "T");
}

/** The moment of a `wallClock`. The second step mends a first guess from the far side of a clock change. */
export function momentOf(wall, timeZone) {
  const asUtc = (text) => Date.parse(`${text}Z`);
  const step = (guess) => guess + asUtc(wall) - asUtc(wallClock(guess, timeZone));
  return step(step(asUtc(wall)));
}

export const dateIn = (time, zone) => wallClock(time, zone).slice(0, 10);
export const timeIn = (time, zone) => wallClock(time, zone).slice(11);
export const dayAndTimeIn = (time, zone) => `${shortDate(dateIn(time, zone))}, ${timeIn(time, zone)}`;

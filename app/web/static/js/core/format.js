// Numbers and times as staff read them. Times are in the device's zone, on a 24-hour clock.

import { now } from "./clock.js";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const NO_VALUE = "—";
export const DEVICE_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

export const BEHAVIORS = {
  SIB: "Self-injury",
  ED: "Emotion dysregulation",
  ATO: "Aggression towards others",
  OTHER: "Other behaviour",
};

const formatter = (options) => {
  const format = new Intl.DateTimeFormat(undefined, { hourCycle: "h23", ...options });
  return (time) => format.format(new Date(time));
};
export const hourMinute = formatter({ hour: "2-digit", minute: "2-digit" });
export const timeOfDay = formatter({ hour: "2-digit", minute: "2-digit", second: "2-digit" });
export const day = formatter({ day: "numeric", month: "short", year: "numeric" });
export const shortDay = formatter({ day: "numeric", month: "short" });
export const dayAndTime = (time) => `${day(time)}, ${hourMinute(time)}`;
export const iso = (time) => new Date(time).toISOString();

/** The time, with the day unless that is today. */
export function when(time, format = hourMinute) {
  return day(time) === day(now()) ? format(time) : `${shortDay(time)}, ${format(time)}`;
}

export function duration(ms) {
  const seconds = Math.max(0, Math.floor(ms / SECOND));
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${seconds} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const ago = (time) => `${duration(now() - new Date(time).getTime())} ago`;

/** A forecast is never certain, so it is not rounded to 0% or 100%. */
export function chance(probability) {
  if (probability > 0.99) return ">99%";
  return probability < 0.01 ? "<1%" : percent(probability);
}

export const percent = (share) => (share == null ? NO_VALUE : `${Math.round(share * 100)}%`);

export function number(value, digits = 3) {
  if (value == null) return NO_VALUE;
  const precision =
    Math.abs(value) >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString(undefined, precision);
}

export const plural = (count, one, many = `${one}s`) =>
  `${count.toLocaleString()} ${count === 1 ? one : many}`;
export const byId = new Intl.Collator(undefined, { numeric: true }).compare;
export const sentenceCase = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "4b" becomes "Room 4b", and "Day room" stays as it is. */
export const roomName = (room) => (/^\p{L}?[ -]?\d/u.test(room) ? `Room ${room}` : room);

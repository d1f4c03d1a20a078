// Work that the worker does in the background.

import { now } from "../core/clock.js";
import { h } from "../core/dom.js";
import { percent } from "../core/format.js";

const LONG_WAIT_MS = 30_000;

export const isUnfinished = ({ state }) => state === "queued" || state === "running";

export function jobProgress({ state, progress, created_at }) {
  const advice =
    now() - Date.parse(created_at) > LONG_WAIT_MS ? ". It is busy with another job, or not running" : "";
  const text = state === "queued" ? `Waiting for the worker${advice}` : `${percent(progress)} done`;
  return h("label.field", h("span", text), h("progress", { value: progress }));
}

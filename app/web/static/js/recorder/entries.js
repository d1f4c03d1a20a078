// @ts-nocheck
// The list of a session's episodes, and the dialog that corrects one.

import { h } from "../core/dom.js";
import { BEHAVIORS, MINUTE, SECOND, duration, timeOfDay, when } from "../core/format.js";
import { choice, dialog, field, form, submit } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { button, empty } from "../core/widgets.js";
import { correct, retract } from "./actions.js";

const STATUSES = { sent: ["check", "Sent"], waiting: ["waiting", "Waiting"], refused: ["high", "Refused"] };

function episodeLength({ at, ended_at, ongoing }) {
  if (ongoing) return "in progress";
  const ms = ended_at ? new Date(ended_at) - new Date(at) : 0;
  if (!ms) return "instant";
  return ms < MINUTE ? `${(ms / SECOND).toFixed(1)} s` : duration(ms);
}

export function entryList(session, episodes) {
  if (!episodes.length) return empty("Nothing recorded yet", "Entries appear here. Tap one to correct it.");
  return h(
    "ol.entries",
    episodes.map((episode) => entry(session, episode)),
  );
}

function entry(session, episode) {
  const [symbol, status] = STATUSES[episode.status];
  const content = [
    h("span.behavior", { "data-behavior": episode.behavior }, episode.behavior),
    h("span.what", h("time", when(episode.at, timeOfDay)), h("span.muted", episodeLength(episode))),
    h("span.status", { class: episode.status }, icon(symbol), status),
  ];
  return h(
    "li",
    { "data-key": episode.id },
    button(content, () => openCorrection(session, episode)),
  );
}

function localInputValue(time) {
  return new Date(time - new Date(time).getTimezoneOffset() * MINUTE).toISOString().slice(0, 19);
}

function openCorrection(session, episode) {
  const start = localInputValue(episode.at);
  const length = episode.ongoing ? "" : String(((episode.ended_at ?? episode.at) - episode.at) / SECOND);

  function changes(values) {
    // As a difference, which keeps the milliseconds and is right in the hour that the clocks go back.
    const moved = Date.parse(`${values.start}Z`) - Date.parse(`${start}Z`);
    const at = episode.at + moved;
    const retimed = values.length !== "" && (moved !== 0 || values.length !== length);
    return {
      ...(values.behavior !== episode.behavior && { behavior: values.behavior }),
      ...(moved !== 0 && { at }),
      ...(retimed && { ended_at: at + Math.round(values.length * SECOND) }),
    };
  }

  dialog("Correct this entry", (close) => {
    const save = (values) => {
      if (Object.keys(changes(values)).length) correct(session, episode.id, changes(values));
      close();
    };
    const remove = () => {
      retract(session, episode.id);
      close();
    };
    const behaviors = Object.entries(BEHAVIORS).map(([code, name]) => [code, `${code}: ${name}`]);
    return form(
      save,
      choice("Behaviour", "behavior", behaviors, episode.behavior),
      field("Start", "start", { type: "datetime-local", step: 1, value: start, required: true }),
      field("Length in seconds", "length", {
        type: "number",
        min: 0,
        max: 86_400,
        step: "any",
        value: length,
        required: !episode.ongoing,
      }),
      h(
        "div.actions",
        button("Remove entry", remove, { class: "danger apart" }),
        button("Cancel", close),
        submit("Save"),
      ),
    );
  });
}

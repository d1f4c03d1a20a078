// Mistakes: the entries of earlier sessions, a session on the wrong patient, and one that should not exist.

import { account } from "../core/account.js";
import { ApiError, ignoreApiError, path, poll, request } from "../core/api.js";
import { h, patch } from "../core/dom.js";
import { hourMinute, plural, when } from "../core/format.js";
import { ask, dialog, field } from "../core/forms.js";
import { Scope } from "../core/scope.js";
import { button, empty, toast } from "../core/widgets.js";
import { census } from "./census.js";
import { entryList } from "./entries.js";
import { contextLog, episodeLog, together } from "./entry-log.js";
import { PATIENT_ID, asTyped, identify } from "./joining.js";
import { stepsOf, update } from "./outbox.js";
import { redirect } from "./session-actions.js";
import {
  isOver,
  isRecording,
  isSameSession,
  noteSession,
  recentSessions,
  serverId,
  setRecording,
} from "./sessions.js";

const MOST_LISTED = 12;

const urlOf = (session) => path`/v1/sessions/${serverId(session.id)}`;
const span = ({ started_at, ended_at }) =>
  ended_at ? `${when(started_at)} to ${hourMinute(ended_at)}` : `since ${when(started_at)}`;
/** The server has turned its start down, so it has nothing of it. */
const isOnlyHere = (session) =>
  stepsOf(session).some((step) => step.kind === "start" && (step.obstacle || step.refusal));

/** Those that were recorded on this device, and a patient's others if one is named. */
export function earlierSessions(patient_id = null) {
  dialog("Earlier sessions", (close) => {
    const list = h("div.choices");
    const isWanted = (session) =>
      isOver(session) &&
      !session.void &&
      !session.missing &&
      account.wards.some(({ id }) => id === session.ward) &&
      (patient_id ?? session.patient_id) === session.patient_id;
    function option(session) {
      const facts = [span(session), session.observer, session.second && "second observer"].filter(Boolean);
      const open = () => {
        close();
        review(session);
      };
      return button([h("strong", session.patient_id), facts.join(" · ")], open, {
        "data-key": serverId(session.id),
      });
    }
    function draw(stored) {
      const own = recentSessions().filter(
        (session) => !stored.some((other) => isSameSession(other, session)),
      );
      const sessions = [...own, ...stored]
        .filter(isWanted)
        .sort((a, b) => Date.parse(b.started_at) - Date.parse(a.started_at));
      patch(
        list,
        sessions.length ? sessions.slice(0, MOST_LISTED).map(option) : empty("No session has ended yet"),
      );
    }
    draw([]);
    if (patient_id)
      poll("/v1/sessions", { patient_id, state: "ended", limit: MOST_LISTED }).then(
        ({ items }) => draw(items),
        ignoreApiError,
      );
    return [
      h("p", "Pick one to correct its entries, move it or remove it."),
      list,
      h("div.actions", button("Close", close)),
    ];
  });
}

function review(session) {
  const scope = new Scope();
  const list = h("div.reviewed");
  const [episodes, context] = [episodeLog(session, scope), contextLog(() => session, scope, session.id)];
  const entries = () => together(session, episodes.entries, context.entries);
  const draw = () => patch(list, entryList(session, entries()));
  dialog(`${session.patient_id}, ${span(session)}`, (close) => {
    const instead = (action) => () => {
      close();
      action(session, episodes.entries.length);
    };
    return [
      list,
      h(
        "div.actions",
        button("Remove session", instead(askToVoid), { class: "danger apart" }),
        button("Wrong patient", instead(askToMove)),
        button("Close", close),
      ),
    ];
  });
  scope.on(list.closest("dialog"), "close", () => scope.close());
  for (const log of [episodes, context]) {
    scope.on(log, "change", draw);
    log.read().catch(ignoreApiError);
  }
  draw();
}

/** Until they have arrived, the server could not take the whole session along. */
function requireSent(session) {
  if (stepsOf(session).some((step) => !step.refusal && !step.heldAt))
    throw new ApiError(0, {
      detail: "Part of this session is still waiting to be sent. Try again when it has gone.",
    });
}

export function askToMove(session, count) {
  async function move({ patient_id }) {
    if (isOnlyHere(session)) await redirect(session, { patient_id });
    else {
      requireSent(session);
      const moved = await request("PATCH", urlOf(session), { body: { patient_id } });
      if (isRecording(session)) setRecording(moved);
      else noteSession(moved);
    }
    toast(`The session is now ${patient_id}'s.`);
  }
  const action = ({ patient }) => identify(asTyped(patient), move);
  const others = census().filter(
    ({ patient_id, admitted, ward }) =>
      admitted && ward === session.ward && patient_id !== session.patient_id,
  );
  ask(
    { title: "Move this session to the right patient", confirm: "Move session", tone: "primary", action },
    h(
      "p",
      `The whole session, ${span(session)}, leaves ${session.patient_id} with its ${plural(count, "entry", "entries")}.`,
    ),
    field("The right patient's id", "patient", { ...PATIENT_ID, list: "ward-patients" }),
    h(
      "datalist",
      { id: "ward-patients" },
      others.map(({ patient_id }) => h("option", { value: patient_id })),
    ),
  );
}

export function askToVoid(session, count) {
  async function action() {
    if (isOnlyHere(session)) await update([], stepsOf(session));
    else {
      requireSent(session);
      await request("DELETE", urlOf(session));
    }
    noteSession({ ...session, void: true });
    if (isRecording(session)) setRecording(null);
    toast(`The session of ${session.patient_id} is removed.`);
  }
  ask(
    {
      title: `Remove this session of ${session.patient_id}?`,
      confirm: "Remove session",
      tone: "danger",
      action,
    },
    h(
      "p",
      `The whole session, ${span(session)}, and its ${plural(count, "entry", "entries")} will count nowhere, and its alerts close.`,
    ),
    h("p", "This is for a session that was started by mistake or for practice. It cannot be undone."),
  );
}

// A patient's sessions with their counts, and mending one that was recorded by mistake.

import { may } from "../core/account.js";
import { allItems, get, path, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { BEHAVIORS, NO_VALUE, byId } from "../core/format.js";
import { ask, choice, decide, refusal } from "../core/forms.js";
import { badge, button, card, link, table, toast } from "../core/widgets.js";
import { lines } from "../round/tables.js";
import { sessionLength, sessionTitle } from "./history.js";

const AT_FIRST = 7;
const THEN = 50;

/** `changed` is called once a session has been moved or voided. */
export async function sessionsCard({ patient_id }, changed) {
  const [element, url] = [h("div"), path`/v1/patients/${patient_id}/sessions`];
  let [sessions, cursor] = [[], null];
  async function read(more = false) {
    const page = await get(
      url,
      more ? { limit: THEN, cursor } : { limit: Math.min(1000, Math.max(AT_FIRST, sessions.length)) },
    );
    [sessions, cursor] = [[...(more ? sessions : []), ...page.items], page.next];
    const earlier =
      cursor &&
      h(
        "div.actions",
        button("Show earlier sessions", () => read(true)),
      );
    fill(element, card("Sessions", table(columns, sessions, "No sessions yet"), earlier));
  }
  const done = () => Promise.all([read(), changed()]);
  const mendButton = (session) =>
    !session.void &&
    button("Mend", () => mend(session, done), {
      "aria-label": `Mend the session of ${sessionTitle(session)}`,
    });
  const columns = {
    Start: (session) => [
      h("a", { href: link("patient", { id: patient_id, session: session.id }) }, sessionTitle(session)),
      " ",
      standing(session),
    ],
    Length: sessionLength,
    Episodes: ({ episodes, by_behavior }) => {
      const parts = Object.entries(by_behavior).map(([code, count]) => `${BEHAVIORS[code]} ${count}`);
      return lines(h("strong", episodes), parts.join(", "));
    },
    Observer: (session) => session.observer ?? NO_VALUE,
    ...(may("observer") && { Actions: mendButton }),
  };
  await read();
  return element;
}

function standing(session) {
  if (session.void) return badge("quiet", "Void");
  if (!session.ended_at) return badge("accent", "Open");
  return session.abandoned && badge("quiet", "Closed after silence");
}

async function mend(session, done) {
  const options = [
    [move, "It was another patient"],
    [makeVoid, "It should not count at all"],
  ];
  const open = await decide(`The session of ${sessionTitle(session)}`, "What was wrong with it?", options);
  await open?.(session, done);
}

async function move(session, done) {
  const patients = await allItems("/v1/patients", { ward: session.ward });
  const ids = patients.map((one) => one.patient_id).filter((id) => id !== session.patient_id);
  async function action({ patient_id }) {
    if (!patient_id) throw refusal("Choose the patient.");
    await request("PATCH", path`/v1/sessions/${session.id}`, { body: { patient_id } });
    toast(`The session is now ${patient_id}'s.`);
    await done();
  }
  ask(
    { title: "Move the session", confirm: "Move", action },
    h("p", "Its episodes go with it, and so do the cues and states that were tapped in it."),
    choice("It was really", "patient_id", [["", "Choose…"], ...ids.sort(byId).map((id) => [id, id])], ""),
  );
}

function makeVoid(session, done) {
  async function action() {
    await request("DELETE", path`/v1/sessions/${session.id}`);
    await done();
  }
  const ending = session.ended_at ? "" : " It is still open, so observation ends and its alerts stop.";
  ask(
    { title: "Void the session?", confirm: "Void", tone: "danger", action },
    h("p", `It is kept on record, but will count nowhere.${ending} This cannot be undone.`),
  );
}

// When the recorder starts the next session by itself.

import { now } from "../core/clock.js";
import { MINUTE } from "../core/format.js";
import { refusedEpisodes } from "./actions.js";
import { isOnset, stepsOf } from "./outbox.js";

const DAY = 1440 * MINUTE;
// The server cuts a session off at 7 days.
const LATEST_MS = 6 * DAY;
const QUIET_FOR_MS = 10 * MINUTE;

/** After a day it waits for a quiet moment, because the next session raises an alert anew and starts an empty list. */
export function isDueToRoll(session, { risk, lastEpisodeAt }) {
  const age = now() - Date.parse(session.started_at);
  // Past the limit, the server has ended it already. A start that waits is the next session's.
  if (age < DAY || age > 7 * DAY || stepsOf(session).some(({ episode }) => !episode)) return false;
  return age > LATEST_MS || (Boolean(risk) && !risk.alert && now() - lastEpisodeAt > QUIET_FOR_MS);
}

/** The server ended it while it was being recorded. Waiting entries are tried first, so that refused ones can go along. */
export function isDueToCarryOn(session) {
  const wasCutOff =
    session.cut_off ||
    (session.abandoned && refusedEpisodes(session, Date.parse(session.ended_at)).length > 0);
  return wasCutOff && !stepsOf(session).some((step) => isOnset(step) && !step.refusal);
}

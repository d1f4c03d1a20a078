// One patient. It opens on the stay, and a session's forecasts are a level down.

import { account } from "../core/account.js";
import { fill, h } from "../core/dom.js";
import { empty } from "../core/widgets.js";
import { buttonsPage } from "./buttons.js";
import { findPatient } from "./census.js";
import { sessionPage } from "./session.js";
import { sheetPage } from "./sheet.js";
import { stayPage } from "./stay.js";
import { patientTop } from "./top.js";

const PAGES = { stay: stayPage, session: sessionPage, buttons: buttonsPage, sheet: sheetPage };

export async function patientScreen(root, scope, query) {
  const { id = "", session } = query;
  const page = Object.hasOwn(PAGES, query.page) ? query.page : session ? "session" : "stay";
  const found = id && (await findPatient(id).catch((error) => forOwnSessions(error, id, page)));
  if (!found) return fill(root, h("h1", id || "Patient"), empty("There is no such patient on your wards"));
  const zone = account.wards.find((ward) => ward.id === found.ward)?.timezone ?? "UTC";
  const patient = { ...found, zone };
  const content = h("div.stack", empty("Loading…"));
  fill(root, page !== "sheet" && patientTop(patient, page, scope), content);
  await PAGES[page](content, scope, patient, query);
}

/** A patient who has moved to another ward can still have sessions on ours. */
function forOwnSessions(error, id, page) {
  if (error.status === 403 && page === "session") return { patient_id: id, elsewhere: true };
  throw error;
}

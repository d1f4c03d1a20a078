// The head of a patient's pages: who it is, how things stand now, and the tabs.

import { may } from "../core/account.js";
import { h, patch } from "../core/dom.js";
import { roomName } from "../core/format.js";
import { PAUSES, riskState, stateBadge } from "../core/risk.js";
import { badge, link } from "../core/widgets.js";
import { alertCard } from "../station/alerts.js";
import { feed } from "../station/feed.js";

const LONGEST_UNFOLDED = 240;
const TABS = { stay: "The stay", session: "Latest session", buttons: "Buttons" };

export function patientTop(patient, page, scope) {
  const { patient_id: id, ward, room, plan, elsewhere } = patient;
  const tab = ([name, title]) =>
    h(
      "a",
      {
        href: link("patient", { id, page: name === "stay" ? null : name }),
        "aria-current": name === page && "page",
      },
      title,
    );
  const top = h("div.stack");
  function draw() {
    const alerts = [...feed.alerts.values()].filter((alert) => alert.patient_id === id && !alert.resolved_at);
    const policy = link("policy", { patient: id, ward });
    patch(
      top,
      h(
        "div.heading",
        h("div.title", h("h1", id), presentState(patient, alerts), room && h("span.muted", roomName(room))),
        may("clinician") && !elsewhere && h("a.button", { href: policy }, "Alert policy for this patient"),
      ),
      plan && carePlan(plan),
      alerts.length > 0 &&
        h(
          "ul.columns",
          alerts.map((alert) => alertCard(alert)),
        ),
      !elsewhere && h("nav.tabs.underlined", { "aria-label": "This patient" }, Object.entries(TABS).map(tab)),
    );
  }
  scope.on(feed, "change", draw);
  draw();
  return top;
}

/** A long one is folded, or it would push the answers off the screen. */
function carePlan(plan) {
  if (plan.length > LONGEST_UNFOLDED) return h("details", h("summary", "What helps"), h("p.care-plan", plan));
  return h("p.care-plan", h("strong", "What helps: "), plan);
}

/** The stream follows one ward, and says nothing of a patient on another. */
function presentState({ patient_id, ward, admitted, pause }, alerts) {
  const session = feed.sessionOf(patient_id);
  if (session)
    return stateBadge(
      riskState(
        feed.forecast(session.id),
        alerts.find((alert) => alert.kind === "risk"),
      ),
    );
  if (admitted === false) return badge("quiet", "Not admitted");
  if (ward !== feed.ward) return badge("quiet", "On another ward");
  return feed.live && badge("quiet", PAUSES[pause] ?? "Not being observed");
}

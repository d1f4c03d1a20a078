// The stay: whether the patient is getting better, when it is worst, what came before and what was done.

import { dailyRates, daysByHour } from "../charts/days.js";
import { contentWidths } from "../charts/frame.js";
import { hourlyProfile } from "../charts/hours.js";
import { may } from "../core/account.js";
import { get, path } from "../core/api.js";
import { now } from "../core/clock.js";
import { fill, h, patch } from "../core/dom.js";
import { BEHAVIORS, hourMinute, plural } from "../core/format.js";
import { choice } from "../core/forms.js";
import { button, card, empty, link, notice, stat, table, toast } from "../core/widgets.js";
import { ABOUT_EFFECTS, EFFECT_COLUMNS } from "../round/effects.js";
import { answers, hours, phaseName, rate } from "../round/findings.js";
import { periodPicker } from "../round/period.js";
import {
  ABOUT_ANTECEDENTS,
  ABOUT_PHASES,
  ABOUT_RESPONSES,
  BEHAVIOR_COLUMNS,
  DAY_COLUMNS,
  RESPONSE_COLUMNS,
  antecedentColumns,
  phaseColumns,
} from "../round/tables.js";
import { dateIn } from "../round/zone.js";
import { contextCard, removeEntry, setPhase } from "./context.js";
import { sessionsCard } from "./session-list.js";

export const readSummary = ({ patient_id }, { from, to, behavior, name, against }) =>
  get(path`/v1/patients/${patient_id}/summary`, { from, to, behavior, name, against });

export async function stayPage(root, scope, patient, { from, to, behavior, name }) {
  const view = new StayView(patient, { from, to, behavior, name });
  await view.read();
  const reread = () => view.read();
  fill(
    root,
    view.element,
    ...(await Promise.all([sessionsCard(patient, reread), contextCard(patient, reread)])),
  );
  view.draw();
  scope.on(window, "resize", () => view.draw());
}

class StayView {
  element = h("div.stack");
  #reads = 0;
  #showsDays = false;

  constructor(patient, asked) {
    this.patient = patient;
    this.asked = asked;
  }

  /** What is on the screen stays as it is if the read fails. */
  async read(changes = {}) {
    const [asked, number] = [{ ...this.asked, against: null, ...changes }, ++this.#reads];
    const summary = await readSummary(this.patient, asked);
    if (number !== this.#reads) return;
    this.asked = asked;
    this.summary = summary;
    this.readAt = now();
    if (this.element.isConnected) this.draw();
  }

  #select(label, name, options, chosen, changesFor) {
    const control = choice(label, name, options, chosen);
    control.onchange = ({ target }) =>
      this.read(changesFor(target.value)).catch((error) => {
        target.value = chosen;
        toast(error.message, "danger");
      });
    return control;
  }

  draw() {
    const { summary } = this;
    const [whole, half] = contentWidths(this.element);
    const undated = summary.undated_sessions;
    const isObserved = summary.observed_h > 0;
    patch(
      this.element,
      isObserved && answers(summary),
      undated > 0 &&
        notice("info", "info", `Left out, because they have no date: ${plural(undated, "session")}.`),
      card(
        ["Onsets an hour, day by day", this.#printLink()],
        this.#controls(),
        isObserved
          ? [dailyRates(summary, whole), this.#totals(), this.#dayTable()]
          : empty("Nothing was observed in these days"),
      ),
      this.#phases(),
      isObserved && [
        h(
          "div.columns",
          card("Days by time of day", daysByHour(summary, half)),
          card("The usual day", hourlyProfile(summary, half)),
        ),
        h(
          "div.columns",
          explained(
            "What came before bursts",
            antecedentColumns(summary),
            summary.antecedents,
            ABOUT_ANTECEDENTS,
            "No cues or states in these days",
          ),
          card(
            "Behaviours",
            h("div.compact", table(BEHAVIOR_COLUMNS, summary.behaviors, "No episodes in these days")),
          ),
        ),
        summary.effects.length > 0 &&
          explained("Across the unit", EFFECT_COLUMNS, summary.effects, ABOUT_EFFECTS),
        explained(
          "What followed what staff did",
          RESPONSE_COLUMNS,
          summary.responses,
          ABOUT_RESPONSES,
          "Nothing is recorded for these days",
        ),
      ],
    );
  }

  #printLink() {
    const href = link("patient", { id: this.patient.patient_id, page: "sheet", ...this.asked });
    return h("a.button", { href }, "Sheet for the round");
  }

  #controls() {
    const { summary, asked, patient } = this;
    const last = patient.admitted ? dateIn(now(), summary.timezone) : summary.to;
    const named = summary.behaviors
      .filter((one) => one.name)
      .map(({ name, label }) => [`name:${name}`, label]);
    const classes = Object.entries(BEHAVIORS).map(([code, label]) => [
      `behavior:${code}`,
      `All ${label.toLowerCase()}`,
    ]);
    const chosen = asked.name ? `name:${asked.name}` : asked.behavior ? `behavior:${asked.behavior}` : "";
    const options = new Map(
      [["", "Every behaviour"], ...classes, ...named].map(([value, text]) => [value, text]),
    );
    if (!options.has(chosen)) options.set(chosen, asked.name);
    const changesFor = (value) => {
      const [, field, wanted] = value.match(/^(\w+):(.*)/) ?? [];
      return { behavior: null, name: null, ...(field && { [field]: wanted }) };
    };
    return h(
      "div.inline.narrow",
      this.#select("Count", "counted", [...options], chosen, changesFor),
      periodPicker({ asked, shown: summary, last, usual: "Whole stay", spans: [28, 14] }, (days) =>
        this.read(days),
      ),
    );
  }

  #totals() {
    const { summary } = this;
    return [
      h(
        "div.stats",
        stat("Observed", hours(summary.observed_h)),
        stat("Episodes", summary.episodes.toLocaleString()),
        stat("Onsets", summary.onsets.toLocaleString()),
        stat("Onsets an hour", rate(summary.per_hour)),
      ),
      h(
        "p.muted",
        `Episodes that overlap count as one onset. Days and hours are the ward's (${summary.timezone}). As read at ${hourMinute(this.readAt)}.`,
      ),
    ];
  }

  /** Built only once it is asked for, as it can have a thousand rows. */
  #dayTable() {
    const ontoggle = () => {
      this.#showsDays = true;
      this.draw();
    };
    const days = this.#showsDays && h("div.compact", table(DAY_COLUMNS, this.summary.days.toReversed()));
    return h("details", { ontoggle }, h("summary", "List the days"), days);
  }

  #phases() {
    const { summary, patient } = this;
    const reread = () => this.read();
    const remove = (phase) =>
      phase.id &&
      button("Remove", () => removeEntry(patient, phase, reread), { "aria-label": `Remove ${phase.label}` });
    const columns = { ...phaseColumns(summary), ...(may("observer") && { Actions: remove }) };
    const others = [
      ["", "The phase before it"],
      ...summary.phases.map((one, index) => [`${index}`, `${index + 1}. ${phaseName(one)}`]),
    ];
    return card(
      [
        "Phases",
        may("observer") && button("Set a phase", () => setPhase(patient, reread), { class: "primary" }),
      ],
      summary.phases.length > 2 &&
        h(
          "div.inline.narrow",
          this.#select("Compare each with", "against", others, this.asked.against ?? "", (against) => ({
            against,
          })),
        ),
      table(columns, summary.phases, "Mark where a plan or a dose changed, to compare before and after"),
      summary.phases.length > 1 && h("p.muted", ABOUT_PHASES),
    );
  }
}

function explained(title, columns, rows, about, whenEmpty) {
  return card(title, table(columns, rows, whenEmpty), rows.length > 0 && h("p.muted", about));
}

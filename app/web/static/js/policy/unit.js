// "Fit to this unit": ask for a budget, show what staff would have heard, and let a clinician accept.

import { account, currentWard, refreshAccount } from "../core/account.js";
import { get, ignoreApiError, path, poll, post, request } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { dayAndTime, number, percent, sentenceCase } from "../core/format.js";
import { ask, field, form, submit } from "../core/forms.js";
import { button, card, heading, link, notice, stat, toast } from "../core/widgets.js";
import { isUnfinished, jobProgress } from "../data/jobs.js";

const POLL_MS = 1500;
const USUAL_HOURS = 2;
// The new model first reads every admitted patient's stay.
const ACCEPT_TIMEOUT_MS = 300_000;

export const ABOUT_FITTING =
  "Wardcast picks the model that forecasts your own sessions best, and proposes alert rules that keep within your budget. Nothing changes until you accept.";

export async function unitFitScreen(root, scope, { ward = currentWard().id }) {
  const url = path`/v1/wards/${ward}/fits`;
  const result = h("div.stack");
  const status = h("div.unseen", { role: "status" });
  let fit;

  async function read(how = get) {
    [fit] = (await how(url, { limit: 1 })).items;
    patch(result, fit && outcome(fit, ward, accept));
    patch(status, fit?.proposal?.verdict);
  }

  async function start({ hours }) {
    await post(url, { budget_per_hour: 1 / hours });
    await read();
  }

  function accept({ id, proposal }) {
    async function action() {
      await request("POST", `${url}/${id}/accept`, { timeout: ACCEPT_TIMEOUT_MS });
      toast("The model and the rules apply at once.");
      await Promise.all([read(), refreshAccount()]);
    }
    ask(
      { title: "Use this model and these rules?", confirm: "Accept", action },
      h("p", proposal.verdict),
      h("p", "They replace the ward's rules at once, in open sessions too. Its timers stay as they are."),
      proposal.cautions.map(caution),
    );
  }

  await read();
  const hours = { type: "number", min: 0.1, max: 1000, step: "any", required: true };
  fill(
    root,
    heading(
      `Fit to this unit: ${account.wards.find(({ id }) => id === ward)?.name ?? ward}`,
      h("a.button", { href: link("policy", { ward }) }, "The ward's policy"),
    ),
    card(
      "How often may an alert sound?",
      h(
        "p.muted",
        `The budget is an average over all the patients who are observed. ${ABOUT_FITTING} The fit takes some minutes, and you can leave this page meanwhile.`,
      ),
      form(
        start,
        h(
          "div.inline.narrow",
          field("Hours between a patient's alerts", "hours", {
            ...hours,
            value: fit ? +(1 / fit.budget_per_hour).toPrecision(4) : USUAL_HOURS,
          }),
          submit("Fit to this unit"),
        ),
      ),
    ),
    result,
    status,
  );
  scope.every(POLL_MS, () => fit && isUnfinished(fit) && read(poll).catch(ignoreApiError));
}

const caution = (text) => notice("warning", "elevated", text);

function outcome(fit, ward, accept) {
  const { proposal } = fit;
  const asked = h("p.muted", `Asked for by ${fit.created_by}, ${dayAndTime(fit.created_at)}.`);
  if (isUnfinished(fit)) return card("Fitting", jobProgress(fit), asked);
  if (fit.error) return card("The fit failed", notice("danger", "high", sentenceCase(fit.error)), asked);
  if (!proposal)
    return card("No proposal", h("p", "It was discarded when a patient's records were erased."), asked);
  if (!proposal.rules)
    return card(
      "No policy to propose",
      notice("warning", "info", proposal.verdict),
      h("p", "The model and the ward's rules stay as they are."),
      whichModel(proposal),
      asked,
    );
  return card(
    "Proposal",
    h("p", h("strong", proposal.verdict)),
    h("h3", "What staff would have heard"),
    figures(proposal.heard),
    proposal.details.map((text) => h("p", text)),
    h("p.muted", "The thresholds were picked on these sessions, so they may do a little worse on new ones."),
    proposal.cautions.map(caution),
    whichModel(proposal),
    fit.accepted_at
      ? notice(
          "good",
          "check",
          `Accepted by ${fit.accepted_by}, ${dayAndTime(fit.accepted_at)}.`,
          h("a.button", { href: link("policy", { ward }) }, "See the rules in force"),
        )
      : h(
          "div.actions",
          button("Accept the model and rules", () => accept(fit), { class: "primary" }),
        ),
    asked,
  );
}

function figures({ alerts_per_hour, ppv, onsets_covered, time_in_alert }) {
  return h(
    "div.stats",
    stat("A patient's alerts", `1 in ${number(1 / alerts_per_hour, 2)} h`),
    stat("Followed by an onset", percent(ppv)),
    stat("Onsets with an alert up", percent(onsets_covered)),
    stat("Time in alert", time_in_alert < 0.005 ? "<1%" : percent(time_in_alert)),
  );
}

function whichModel({ family, choice }) {
  return (
    choice &&
    h("details", h("summary", `Why the model is “${family}”`), h("p", `${sentenceCase(choice.reason)}.`))
  );
}

// The model registry: the active model, refresh, activation and rollback.

import { refreshAccount } from "../core/account.js";
import { allItems, get, ignoreApiError, path, poll, post } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { dayAndTime, sentenceCase } from "../core/format.js";
import { ask, checkbox, choice, dialog, field, form, submit } from "../core/forms.js";
import { badge, button, card, download, link, notice, table } from "../core/widgets.js";
import { isUnfinished, jobProgress } from "../data/jobs.js";
import { reportCard } from "../data/reports.js";
import { diagnostics, effectTable, origin, parameterTable, verdict, wasRefused } from "./diagnostics.js";
import { driftCard } from "./drift.js";
import { scheduleCard } from "./schedule.js";

const BUSY_POLL_MS = 1000;
const IDLE_POLLS = 15;
const AUTO = ["auto", "The best on our own sessions (auto)"];

export async function modelsPage(root, scope) {
  const [active, progress, registry] = [h("div.stack"), h("div.stack", { role: "status" }), h("div")];
  const families = await readFamilies();
  const drift = driftCard();
  let [job, activeId, ticks] = [null, null, 0];

  async function read() {
    const jobs = await poll("/v1/admin/jobs", { limit: 50 });
    const models = await allItems("/v1/admin/models", {}, poll);
    job = jobs.items.find(({ kind }) => kind === "refresh");
    const inUse = models.find((model) => model.active);
    patch(
      active,
      h("div.title", h("h3", families.get(inUse.family)), h("code", inUse.id)),
      diagnostics(inUse),
      effectTable(inUse),
      h(
        "div.actions",
        detailsButton(inUse, families),
        h("a.button", { href: link("fit") }, "Fit to this unit"),
      ),
    );
    patch(progress, job && outcome(job));
    patch(registry, registryTable(models, inUse, families, read));
    if (inUse.id !== activeId) drift.read();
    if (activeId && inUse.id !== activeId) await refreshAccount();
    activeId = inUse.id;
  }

  async function refresh({ family, activate }) {
    await post("/v1/admin/models/refresh", { family, activate: Boolean(activate) });
    await read();
  }

  const [, schedule] = await Promise.all([read(), get("/v1/admin/refresh-schedule")]);
  const refreshForm = form(
    refresh,
    choice("Family", "family", [AUTO, ...families], "auto"),
    checkbox("Activate it, unless it is worse than the active model", "activate", true),
    h("div.actions", submit("Fit to our sessions")),
  );
  fill(
    root,
    h("div.columns", card("Active model", active), card("Refresh", refreshForm, progress)),
    h("div.columns", drift.element, scheduleCard(schedule, [AUTO, ...families])),
    card("All models", registry),
    reportCard(scope),
  );
  scope.every(
    BUSY_POLL_MS,
    () => ((job && isUnfinished(job)) || ++ticks % IDLE_POLLS === 0) && read().catch(ignoreApiError),
  );
}

async function readFamilies() {
  const families = await allItems("/v1/admin/families");
  return new Map(families.map(({ name, plain_title }) => [name, `${plain_title} (${name})`]));
}

function outcome(job) {
  if (isUnfinished(job)) return jobProgress(job);
  const [tone, symbol] = job.activated ? ["good", "check"] : ["warning", "elevated"];
  const title = `${job.state === "failed" ? "Failed" : "Finished"} ${dayAndTime(job.finished_at)}. `;
  return notice(tone, symbol, [h("strong", title), sentenceCase(job.reason ?? "")]);
}

function registryTable(models, inUse, families, reload) {
  const canActivate = (model) => !model.active && !model.error;
  const columns = {
    Model: (model) => [h("strong", model.id), " ", model.active && badge("accent", "Active", "check")],
    Origin: origin,
    Stored: (model) => dayAndTime(model.created_at),
    Checks: verdict,
    Actions: (model) => [
      canActivate(model) && activateButton(model, inUse, reload),
      detailsButton(model, families),
    ],
  };
  return table(columns, models);
}

function activateButton(model, inUse, reload) {
  const isOlder = Date.parse(model.created_at) < Date.parse(inUse.created_at);
  const label = wasRefused(model) ? "Override" : isOlder ? "Roll back" : "Activate";
  const action = ({ reason }) =>
    post(path`/v1/admin/models/${model.id}/activate`, { reason: reason?.trim() }).then(reload);
  return button(label, () =>
    ask(
      { title: `Make ${model.id} the active model?`, confirm: label, action },
      h("p", "Every forecast and alert uses it at once, in open sessions too."),
      wasRefused(model) && [
        notice("warning", "elevated", model.safety_check.reason),
        field(
          "Why override the check?",
          "reason",
          { required: true },
          "It goes into the audit log with your name.",
        ),
      ],
    ),
  );
}

function detailsButton(model, families) {
  const save = () => download(path`/v1/admin/models/${model.id}/netcdf`, `${model.id}.nc`);
  const hasDraws = Object.keys(model.parameters).length > 0;
  return button("Details", () =>
    dialog(model.id, (close) => [
      h("p", families.get(model.family)),
      diagnostics(model),
      effectTable(model),
      hasDraws && h("div.compact", parameterTable(model)),
      h("div.actions", hasDraws && button("Download draws (NetCDF)", save), button("Close", close)),
    ]),
  );
}

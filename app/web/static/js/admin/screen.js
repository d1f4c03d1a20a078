// Administration, a page for each subject.

import { fill, h } from "../core/dom.js";
import { empty, link } from "../core/widgets.js";
import { usersPage } from "./accounts.js";
import { auditPage } from "./audit.js";
import { channelsPage } from "./channels.js";
import { checklistPage } from "./checklist.js";
import { devicesPage } from "./devices.js";
import { erasurePage } from "./erasure.js";
import { importsPage } from "./imports.js";
import { modelsPage } from "./models.js";
import { phonesPage } from "./phones.js";
import { retentionPage } from "./retention.js";
import { wardsPage } from "./wards.js";
import { webhooksPage } from "./webhooks.js";

/** @type {[string, string, Function][]} */
const PAGES = [
  ["users", "Users", usersPage],
  ["devices", "Devices", devicesPage],
  ["wards", "Wards", wardsPage],
  ["models", "Models", modelsPage],
  ["channels", "Channels", channelsPage],
  ["phones", "Phones", phonesPage],
  ["webhooks", "Webhooks", webhooksPage],
  ["import", "Import", importsPage],
  ["erase", "Erasure", erasurePage],
  ["retention", "Retention", retentionPage],
  ["checklist", "Checklist", checklistPage],
  ["audit", "Audit log", auditPage],
];

export function adminScreen(root, scope, { page }) {
  const [current, , show] = PAGES.find(([name]) => name === page) ?? PAGES[0];
  const tabs = PAGES.map(([name, title]) =>
    h("a", { href: link("admin", { page: name }), "aria-current": name === current && "page" }, title),
  );
  const content = h("div.stack", empty("Loading…"));
  fill(root, h("h1", "Administration"), h("nav.tabs", { "aria-label": "Administration" }, tabs), content);
  return show(content, scope);
}

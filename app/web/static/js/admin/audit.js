import { get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { NO_VALUE, day, timeOfDay } from "../core/format.js";
import { VERBATIM, field, form, submit } from "../core/forms.js";
import { button, card, table } from "../core/widgets.js";

const PAGE = 50;
const COLUMNS = {
  When: ({ at }) => `${day(at)}, ${timeOfDay(at)}`,
  Who: (entry) => entry.actor,
  What: (entry) => h("code", entry.action),
  Ward: (entry) => entry.ward ?? NO_VALUE,
  Patient: (entry) => entry.patient_id ?? NO_VALUE,
  Detail: ({ subject, detail }) =>
    (subject || detail) &&
    h("details", h("summary", "Show"), h("pre", JSON.stringify({ subject, ...detail }, null, 2))),
};

export async function auditPage(root) {
  const list = h("div.stack");
  async function show(filters, earlier = [], cursor = null) {
    const page = await get("/v1/admin/audit", { ...filters, cursor, limit: PAGE });
    const entries = [...earlier, ...page.items];
    fill(
      list,
      table(COLUMNS, entries, "Nothing matches"),
      page.next && button("Show older entries", () => show(filters, entries, page.next)),
    );
  }
  const filters = [
    ["Who", "actor"],
    ["Action begins with", "action"],
    ["Ward id", "ward"],
    ["Patient id", "patient_id"],
  ];
  const fields = filters.map(([label, name]) => field(label, name, VERBATIM));
  await show({});
  fill(
    root,
    card(
      "Audit log",
      form((values) => show(values), h("div.inline", fields, submit("Filter"))),
      list,
    ),
  );
}

// The small pieces that screens are made of.

import { ApiError, request, withQuery } from "./api.js";
import { fill, h } from "./dom.js";
import { icon } from "./icons.js";

const TOAST_MS = 7000;
const DOWNLOAD_TIMEOUT_MS = 600_000;
let toastTimer;

export const link = (screen, query) => withQuery(`#/${screen}`, query);

export function toast(message, tone = "plain") {
  const area = document.getElementById("toast");
  fill(area, h("p", { class: tone }, message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(area), TOAST_MS);
}

/** A button whose action may be a request. A refusal is shown, never swallowed. */
export function button(label, action, attributes = {}) {
  async function onclick({ currentTarget: element }) {
    if (element.busy) return;
    element.busy = true;
    try {
      await action();
    } catch (error) {
      toast(error.message, "danger");
      if (!(error instanceof ApiError)) throw error;
    } finally {
      element.busy = false;
    }
  }
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export const badge = (tone, label, symbol) => h("span.badge", { class: tone }, symbol && icon(symbol), label);
export const empty = (title, text) => h("div.empty", h("strong", title), text && h("p", text));
export const heading = (title, ...actions) => h("div.heading", h("h1", title), h("div.actions", actions));

export function notice(tone, symbol, text, ...actions) {
  const role = tone === "danger" || tone === "alarm" ? "alert" : null;
  return h("div.notice", { class: tone, role }, icon(symbol), h("p", text), actions);
}

export function card(title, ...content) {
  const [name, ...actions] = [title].flat();
  return h("section.card", h("div.heading", h("h2", name), h("div.actions", actions)), content);
}

export function stat(label, value, note) {
  return h("div.stat", h("span.label", label), h("strong", value), note && h("span.muted", note));
}

/** `columns` maps each heading to a function of the row. On a phone each row becomes a block. */
export function table(columns, rows, whenEmpty) {
  if (!rows.length) return empty(whenEmpty);
  const names = Object.keys(columns);
  const header = (name) => h("th", { scope: "col" }, name === "Actions" ? h("span.unseen", name) : name);
  const line = (row) =>
    h(
      "tr",
      names.map((name) => h("td", { "data-label": name }, h("div", columns[name](row)))),
    );
  return h("table", h("thead", h("tr", names.map(header))), h("tbody", rows.map(line)));
}

/** Fetched first, so that a refusal is shown here and not saved as the file. */
export async function download(url, name) {
  const href = URL.createObjectURL(await request("GET", url, { asFile: true, timeout: DOWNLOAD_TIMEOUT_MS }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_TIMEOUT_MS);
}

// The tabs that the ward's pages share.

import { currentWard, may } from "../core/account.js";
import { fill, h } from "../core/dom.js";
import { empty, link } from "../core/widgets.js";

const TABS = [
  ["ward", "Figures", "viewer"],
  ["handover", "Handover", "viewer"],
  ["words", "The unit's words", "clinician"],
];

/** Returns the element for the page's content. */
export function wardPage(root, current) {
  const tab = ([name, title, role]) =>
    may(role) && h("a", { href: link(name), "aria-current": name === current && "page" }, title);
  const content = h("div.stack", empty("Loading…"));
  fill(
    root,
    h("h1.unprinted", currentWard().name),
    h("nav.tabs.unprinted", { "aria-label": "The ward" }, TABS.map(tab)),
    content,
  );
  return content;
}

// The frame of a sheet to print.

import { account } from "../core/account.js";
import { h } from "../core/dom.js";
import { button } from "../core/widgets.js";
import { dateIn, longDate, timeIn } from "./zone.js";

/** `at` is when its figures were read. A sheet lies around, so it must say that it is not live. */
export function sheet({ title, subtitle, at, zone }, ...content) {
  const read = `As of ${longDate(dateIn(at, zone))}, ${timeIn(at, zone)} (${zone}). Not live.`;
  const simulated = account.simulated && " Simulated data: no real patients.";
  return h(
    "article.sheet",
    h("header", h("h1", title), h("p", subtitle)),
    content,
    h("footer", "Wardcast. ", read, simulated, " Confidential."),
  );
}

export const printButton = () => button("Print", () => print(), { class: "primary" });

/** Says so when it cuts, as the rest may matter. It cuts between words, since half a number is another number. */
export function shortened(text, most) {
  const letters = [...text.replace(/\s+/g, " ")];
  if (letters.length <= most) return letters.join("");
  const lastSpace = letters.lastIndexOf(" ", most);
  return `${letters.slice(0, lastSpace > 0 ? lastSpace : most).join("")}… (more)`;
}

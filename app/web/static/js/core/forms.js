// Forms and dialogs.

import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";
import { button, notice } from "./widgets.js";

/** For ids and secrets, which a tablet must not capitalise or correct. */
export const VERBATIM = {
  autocapitalize: "none",
  autocorrect: "off",
  autocomplete: "off",
  spellcheck: "false",
};
export const NEW_PASSWORD = { type: "password", required: true, minlength: 12, autocomplete: "new-password" };
export const STAY_OPEN = Symbol("stay open");

/** For an action to throw: its form shows the text, as it does a refusal by the service. */
export const refusal = (detail) => new ApiError(422, { detail });

const labelled = (label, control, hint) =>
  h("label.field", h("span", label), control, hint && h("small", hint));

export function field(label, name, attributes = {}, hint = null) {
  return labelled(label, h("input", { name, ...attributes }), hint);
}

export function textArea(label, name, value, attributes = {}, hint = null) {
  return labelled(label, h("textarea", { name, rows: 3, ...attributes }, value), hint);
}

/** `options` is a list of [value, text]. */
export function choice(label, name, options, chosen, hint = null) {
  const items = options.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return labelled(label, h("select", { name }, items), hint);
}

export function checkbox(label, name, checked = false, value = "true") {
  return h("label.check", h("input", { type: "checkbox", name, value, checked }), label);
}

export const submit = (label, tone = "primary") => h("button", { type: "submit", class: tone }, label);

/** `action` gets the values by name, and the FormData. A refusal appears in the form, which keeps its values. */
export function form(action, ...content) {
  const problem = h("div.problem");
  const element = h("form", { onsubmit }, content.slice(0, -1), problem, content.at(-1));
  async function onsubmit(event) {
    event.preventDefault();
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    fill(problem);
    try {
      const data = new FormData(element);
      await action(Object.fromEntries(data), data);
    } catch (error) {
      fill(problem, notice("danger", "high", error.message));
      if (!(error instanceof ApiError)) throw error;
    } finally {
      element.removeAttribute("aria-busy");
    }
  }
  return element;
}

/** `content` is a function of `close`. */
export function dialog(title, content) {
  const element = h("dialog", { "aria-label": title, onclose: () => element.remove() });
  fill(
    element,
    h("h2", title),
    content(() => element.close()),
  );
  document.body.append(element);
  element.showModal();
  return element;
}

/** The dialog stays open if `action` fails, or returns `STAY_OPEN`. */
export function ask({ title, confirm, tone = "primary", action }, ...content) {
  dialog(title, (close) => {
    const act = async (...values) => {
      if ((await action(...values)) !== STAY_OPEN) close();
    };
    return form(act, content, h("div.actions", button("Cancel", close), submit(confirm, tone)));
  });
}

/** Resolves to the value of the button that was pressed, or to null. `options` is a list of [value, text]. */
export function decide(title, text, options) {
  return new Promise((resolve) => {
    const element = dialog(title, (close) => {
      const option = ([value, label]) =>
        button(label, () => {
          resolve(value);
          close();
        });
      return [h("p", text), h("div.stack.options", options.map(option), button("Cancel", close))];
    });
    element.addEventListener("close", () => resolve(null));
  });
}

export function showSecret(title, advice, secret) {
  const box = h("input.secret", {
    readonly: true,
    value: secret,
    "aria-label": title,
    onfocus: () => box.select(),
  });
  dialog(title, (close) => [
    h("p", advice),
    box,
    h("div.actions", button("Done", close, { class: "primary" })),
  ]);
}

// Logging in, and the first admin.

import { logIn } from "../core/account.js";
import { fill, h } from "../core/dom.js";
import { NEW_PASSWORD, VERBATIM, dialog, field, form, submit } from "../core/forms.js";
import { button } from "../core/widgets.js";

const NAME = { ...VERBATIM, required: true, autocomplete: "username" };

function loginForms(done = () => {}) {
  const area = h("div.stack");
  const send = async (credentials) => {
    await logIn("/auth/login", credentials);
    done();
  };
  function show(fields, other, showOther) {
    fill(area, form(send, fields, submit("Log in")), button(other, showOther, { class: "plain" }));
    area.querySelector("input").focus();
  }
  const byPassword = () => {
    const password = field("Password", "password", {
      type: "password",
      required: true,
      autocomplete: "current-password",
    });
    show([field("Name", "name", { ...NAME, autofocus: true }), password], "Use a device token", byToken);
  };
  const byToken = () => {
    const hint = "For a tablet or wall display, which then stays logged in.";
    show(
      field("Device token", "token", { ...VERBATIM, type: "password", required: true }, hint),
      "Use a name and password",
      byPassword,
    );
  };
  byPassword();
  return area;
}

function welcome(root, title, ...content) {
  fill(
    root,
    h("section.card.welcome", h("img", { src: "/static/icon.svg", alt: "" }), h("h1", title), content),
  );
}

export function loginScreen(root) {
  welcome(root, "Log in to Wardcast", loginForms());
}

export function loginDialog() {
  dialog("Log in again", (close) => [loginForms(close), button("Cancel", close)]);
}

export function setupScreen(root) {
  const code = new URLSearchParams(location.hash.slice(1)).get("setup");
  async function create(values) {
    await logIn("/auth/setup", values);
    location.replace("#/admin?page=checklist");
  }
  welcome(
    root,
    "Set up Wardcast",
    h("p.muted", "Create the first administrator, who then adds the staff and the tablets."),
    form(
      create,
      field(
        "Set-up code",
        "code",
        { ...VERBATIM, required: true, value: code },
        "The server printed it when it started.",
      ),
      field("Name", "name", NAME),
      field("Password", "password", NEW_PASSWORD, "At least 12 characters."),
      submit("Create administrator"),
    ),
  );
}

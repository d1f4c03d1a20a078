// Logging in, pairing, and the first admin.

import { account, logIn } from "../core/account.js";
import { fill, h, patch } from "../core/dom.js";
import { NEW_PASSWORD, VERBATIM, dialog, field, form, submit } from "../core/forms.js";
import { button, notice } from "../core/widgets.js";

const NAME = { ...VERBATIM, required: true, autocomplete: "username" };

const SIGN_ON_FAILURES = {
  no_access: "Your account has no access to Wardcast. Ask an administrator to put you in one of its groups.",
  refused: "The sign-on did not go through. Try again. If it keeps failing, the cause is in Wardcast's log.",
  unavailable:
    "Single sign-on cannot be reached just now. Wardcast's own passwords and paired devices still work.",
};

const inAddress = (name) => new URLSearchParams(location.hash.slice(1)).get(name);

function loginForms(done = () => {}) {
  const area = h("div.stack");
  const ways = {
    "Use a name and password": () => [
      "/auth/login",
      field("Name", "name", { ...NAME, autofocus: true }),
      field("Password", "password", { type: "password", required: true, autocomplete: "current-password" }),
      submit("Log in"),
    ],
    "Pair this device": () => ["/auth/pair", codeField(), submit("Pair")],
    "Use a device token": () => [
      "/auth/login",
      field(
        "Device token",
        "token",
        { ...VERBATIM, type: "password", required: true },
        "For a tablet or wall display, which then stays logged in.",
      ),
      submit("Log in"),
    ],
  };
  function show(way) {
    const [url, ...fields] = ways[way]();
    const send = (credentials) => logIn(url, credentials).then(done);
    const others = Object.keys(ways).filter((other) => other !== way);
    fill(
      area,
      form(send, ...fields),
      others.map((other) => button(other, () => show(other), { class: "plain" })),
    );
    area.querySelector("input").focus();
  }
  show("Use a name and password");
  return area;
}

function codeField(value = null) {
  const attributes = {
    ...VERBATIM,
    autocapitalize: "characters",
    required: true,
    value,
    placeholder: "XXXX-XXXX",
  };
  return field(
    "Pairing code",
    "code",
    attributes,
    "An administrator makes one under Administration, Devices.",
  );
}

const signOnButton = () =>
  account.signOnUrl &&
  button("Use single sign-on", () => location.assign(account.signOnUrl), { class: "primary" });

/** The screen for an address that a QR code or the sign-on provider led to, whoever is logged in. */
export function arrivalScreen() {
  if (inAddress("pair") !== null) return { name: "login", title: "Pair this device", show: pairingScreen };
  if (inAddress("sso") !== null) return { name: "login", title: "Log in", show: loginScreen };
}

const goHome = () => location.replace("#/");

/** It takes a tap, so that neither a link's preview nor a stranger's link can change who is logged in. */
function pairingScreen(root) {
  welcome(
    root,
    "Pair this device",
    account.me && h("p.muted", `It is logged in as ${account.me.name} now. Pairing replaces that.`),
    form((values) => logIn("/auth/pair", values).then(goHome), codeField(inAddress("pair")), submit("Pair")),
    button("Cancel", goHome, { class: "plain" }),
  );
}

function welcome(root, title, ...content) {
  fill(
    root,
    h("section.card.welcome", h("img", { src: "/static/icon.svg", alt: "" }), h("h1", title), content),
  );
}

export function loginScreen(root, scope) {
  const failure = inAddress("sso");
  const signOn = h("div.stack");
  const drawSignOn = () => {
    patch(signOn, signOnButton());
    signOn.hidden = !account.signOnUrl;
  };
  drawSignOn();
  scope.on(account, "change", drawSignOn);
  welcome(
    root,
    "Log in to Wardcast",
    Object.hasOwn(SIGN_ON_FAILURES, failure) && notice("danger", "high", SIGN_ON_FAILURES[failure]),
    signOn,
    loginForms(() => failure !== null && goHome()),
    failure !== null && account.me && button("Back", goHome, { class: "plain" }),
  );
}

export function loginDialog() {
  dialog("Log in again", (close) => [signOnButton(), loginForms(close), button("Cancel", close)]);
}

export function setupScreen(root) {
  const code = inAddress("setup");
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

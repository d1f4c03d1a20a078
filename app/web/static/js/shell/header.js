// The bar on top of every screen, and the account's dialog.

import { account, chooseWard, currentWard, forgetLogin, logOut, may } from "../core/account.js";
import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { NEW_PASSWORD, ask, choice, dialog, field } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { button, link, toast } from "../core/widgets.js";
import { waitingCount } from "../recorder/outbox.js";
import { goOffDuty } from "../station/listening.js";
import { SCREENS } from "./screens.js";
import { applyTheme, chosenTheme } from "./theme.js";

export function header(current) {
  const brand = h("span.brand", h("img", { src: "/static/icon.svg", alt: "" }), "Wardcast");
  if (!account.me || (account.expired && current !== "record")) return brand;
  const section = SCREENS[current]?.under ?? current;
  const tabs = Object.entries(SCREENS)
    .filter(([, screen]) => screen.tab && may(screen.role))
    .map(([name, screen]) =>
      h("a", { href: link(name), "aria-current": name === section ? "page" : null }, screen.tab),
    );
  const who = [
    icon("user"),
    h("span", account.me.name, account.wards.length > 1 && ` · ${currentWard().name}`),
  ];
  return [
    brand,
    h("nav.tabs", { "aria-label": "Screens" }, tabs),
    button(who, openAccount, { class: "plain who" }),
  ];
}

function openAccount() {
  dialog(`Logged in as ${account.me.name}`, (close) => {
    const ward = choice(
      "Ward",
      "ward",
      account.wards.map(({ id, name }) => [id, name]),
      currentWard()?.id,
    );
    ward.onchange = ({ target }) => chooseWard(target.value);
    const themes = [
      ["device", "As the device"],
      ["light", "Light"],
      ["dark", "Dark"],
    ];
    const theme = choice("Appearance", "theme", themes, chosenTheme());
    theme.onchange = ({ target }) => applyTheme(target.value);
    return [
      h("p.muted", `Role: ${account.me.role}`),
      ward,
      theme,
      waitingCount() > 0 &&
        h("p", "Entries are waiting. If you log out, they are sent after the next login on this device."),
      h(
        "div.actions",
        button("Log out", leave, { class: "apart" }),
        account.me.has_password && button("Change password", changePassword),
        button("Close", close),
      ),
    ];
  });
}

/** Afterwards the service would refuse the report, and count on this station for a while longer. */
async function leave() {
  await goOffDuty();
  await logOut();
}

function changePassword() {
  async function action(values) {
    await post("/v1/me/password", values);
    forgetLogin();
    toast("The password is changed. Log in with the new one.");
  }
  ask(
    { title: "Change your password", confirm: "Change password", action },
    field("Present password", "current_password", {
      type: "password",
      required: true,
      autocomplete: "current-password",
    }),
    field(
      "New password",
      "password",
      NEW_PASSWORD,
      "At least 12 characters. You will be logged out everywhere.",
    ),
  );
}

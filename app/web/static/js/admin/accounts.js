// Users and device tokens.

import { account, currentWard } from "../core/account.js";
import { allItems, post, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { day, sentenceCase } from "../core/format.js";
import { NEW_PASSWORD, VERBATIM, ask, checkbox, choice, field, showSecret } from "../core/forms.js";
import { button, card, table } from "../core/widgets.js";

const ROLES = [
  ["viewer", "Viewer: sees the board"],
  ["responder", "Responder: also acknowledges alerts"],
  ["observer", "Observer: also records"],
  ["clinician", "Clinician: also snoozes, sets policy and exports"],
  ["admin", "Admin: everything, on every ward"],
];

export async function usersPage(root) {
  const url = "/v1/admin/users";
  const send = (method, address) => async (values, data) => {
    const body = { name: values.name?.trim(), password: values.password || undefined, ...access(data) };
    await request(method, address, { body });
    await usersPage(root);
  };
  const add = () =>
    ask(
      { title: "Add a user", confirm: "Add user", action: send("POST", url) },
      field("Name", "name", { ...VERBATIM, required: true }),
      field("Password", "password", NEW_PASSWORD, "At least 12 characters."),
      accessFields(),
    );
  const edit = (user) =>
    ask(
      { title: `Edit ${user.name}`, confirm: "Save", action: send("PATCH", `${url}/${user.id}`) },
      accessFields(user),
      field(
        "New password",
        "password",
        { ...NEW_PASSWORD, required: false },
        "Leave it empty to keep the present one.",
      ),
    );
  const actions = (user) => [
    button("Edit", () => edit(user)),
    revokeButton(url, user, () => usersPage(root)),
  ];
  fill(
    root,
    card(
      ["Users", button("Add a user", add, { class: "primary" })],
      accountTable(await allItems(url), actions, "No users yet"),
    ),
  );
}

export async function devicesPage(root) {
  const url = "/v1/admin/tokens";
  async function create({ name }, data) {
    const { token } = await post(url, { name: name.trim(), ...access(data) });
    showSecret(
      "Device token",
      "It is shown only this once. On the device, choose “Use a device token” and enter it.",
      token,
    );
    await devicesPage(root);
  }
  const add = () =>
    ask(
      { title: "Add a device", confirm: "Create token", action: create },
      field(
        "Name",
        "name",
        { required: true },
        "Shown when the device acknowledges an alert, such as “Day room tablet”.",
      ),
      accessFields(),
    );
  fill(
    root,
    card(
      ["Device tokens", button("Add a device", add, { class: "primary" })],
      h(
        "p.muted",
        "For tablets, wall displays and other programs. A viewer's or observer's token is never logged out for being idle.",
      ),
      accountTable(
        await allItems(url),
        (token) => revokeButton(url, token, () => devicesPage(root)),
        "No device tokens yet",
      ),
    ),
  );
}

const access = (data) => ({ role: data.get("role"), wards: data.getAll("ward") });

function accessFields({ role = "observer", wards = [currentWard().id] } = {}) {
  const boxes = account.wards.map(({ id, name }) => checkbox(name, "ward", wards.includes(id), id));
  const [roleField, wardFields] = [
    choice("Role", "role", ROLES, role),
    h("fieldset", h("legend", "Wards"), boxes),
  ];
  // The API reads an empty list as the first ward, which nobody who unticks them all can mean.
  function check() {
    wardFields.hidden = wardFields.disabled = roleField.querySelector("select").value === "admin";
    wardFields
      .querySelector("input")
      .setCustomValidity(wardFields.querySelector(":checked") ? "" : "Choose at least one ward.");
  }
  check();
  return h("div.stack", { onchange: check }, roleField, wardFields);
}

function accountTable(accounts, actions, whenEmpty) {
  const columns = {
    Name: (one) => h("strong", one.name),
    Role: (one) => sentenceCase(one.role),
    Wards: (one) => (one.role === "admin" ? "All" : one.wards.join(", ")),
    Created: (one) => day(one.created_at),
    Actions: (one) => (one.revoked_at ? h("span.muted", `Revoked ${day(one.revoked_at)}`) : actions(one)),
  };
  return table(columns, accounts, whenEmpty);
}

function revokeButton(url, { id, name }, reload) {
  const action = () => request("DELETE", `${url}/${id}`).then(reload);
  const confirm = () =>
    ask(
      { title: `Revoke ${name}?`, confirm: "Revoke", tone: "danger", action },
      h("p", "Every screen that is logged in with it stops at once."),
    );
  return button("Revoke", confirm, { class: "danger" });
}

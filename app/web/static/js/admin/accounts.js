// Users, and what they share with devices.

import { account, currentWard } from "../core/account.js";
import { allItems, post, request } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { day, sentenceCase } from "../core/format.js";
import { NEW_PASSWORD, VERBATIM, ask, checkbox, choice, field } from "../core/forms.js";
import { badge, button, card, table, toast } from "../core/widgets.js";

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
  async function readmit({ id, name }) {
    await post(`${url}/${id}/readmit`);
    toast(`${name} can sign on again, and then gets a new account.`);
    await usersPage(root);
  }
  const actions = (user) =>
    user.revoked_at
      ? [
          h("span.muted", `Revoked ${day(user.revoked_at)}`),
          user.sso && button("Allow again", () => readmit(user)),
        ]
      : [!user.sso && button("Edit", () => edit(user)), revokeButton(url, user, () => usersPage(root))];
  fill(
    root,
    card(["Users", button("Add a user", add, { class: "primary" })], userTable(await allItems(url), actions)),
  );
}

export const access = (data) => ({ role: data.get("role"), wards: data.getAll("ward") });

export function accessFields({ role = "observer", wards = [currentWard().id] } = {}) {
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

export const wardsOf = ({ role, wards }) => (role === "admin" ? "All" : wards.join(", ") || "None");

function userTable(users, actions) {
  const columns = {
    Name: (one) => [h("strong", one.name), one.sso && badge("plain", "Single sign-on")],
    Role: (one) => sentenceCase(one.role),
    Wards: wardsOf,
    Created: (one) => day(one.created_at),
    Actions: actions,
  };
  return table(columns, users, "No users yet");
}

export function revokeButton(url, { id, name }, reload) {
  const action = () => request("DELETE", `${url}/${id}`).then(reload);
  const confirm = () =>
    ask(
      { title: `Revoke ${name}?`, confirm: "Revoke", tone: "danger", action },
      h("p", "Every screen that is logged in with it stops at once."),
    );
  return button("Revoke", confirm, { class: "danger" });
}

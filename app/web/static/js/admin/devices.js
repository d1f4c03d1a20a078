// Devices: their tokens, pairing them, and who is listening.

import { wardName } from "../core/account.js";
import { allItems, ignoreApiError, poll, post } from "../core/api.js";
import { now } from "../core/clock.js";
import { fill, h, patch, svg } from "../core/dom.js";
import { ago, day, hourMinute, sentenceCase } from "../core/format.js";
import { ask, dialog, field, showSecret } from "../core/forms.js";
import { badge, button, card, notice, table } from "../core/widgets.js";
import { access, accessFields, revokeButton, wardsOf } from "./accounts.js";

const TOKENS = "/v1/admin/tokens";
const DEVICE_ROLES = ["viewer", "responder", "observer"];
const POLL_MS = 3000;

export async function devicesPage(root, scope) {
  const list = h("div.stack");
  let devices = await allItems("/v1/admin/devices");
  let drawPairing = () => {};
  let asked = 0;

  async function reload() {
    const turn = ++asked;
    try {
      const found = await allItems("/v1/admin/devices", {}, poll);
      if (turn !== asked) return;
      devices = found;
      patch(list, deviceTable(devices, actions));
    } catch (error) {
      ignoreApiError(error);
      patch(list, notice("danger", "high", `The devices' state is unknown. ${error.message}`));
    }
    drawPairing();
  }

  async function pair({ id, name }, token = null) {
    const offer = await post(`${TOKENS}/${id}/pairing`);
    await reload();
    const state = h("div.stack");
    let wasOpen = false;
    drawPairing = () => {
      const isOpen = devices.find((one) => one.id === id)?.pairing_until === offer.expires_at;
      wasOpen ||= isOpen;
      patch(state, pairingState(offer, wasOpen && !isOpen));
    };
    drawPairing();
    dialog(`Pair ${name}`, (close) => [
      state,
      token && tokenDetails(token),
      h("div.actions", button("Done", close, { class: "primary" })),
    ]);
  }

  async function create({ name }, data) {
    const device = await post(TOKENS, { name: name.trim(), ...access(data) });
    if (DEVICE_ROLES.includes(device.role)) return pair(device, device.token);
    showSecret("Device token", "It is shown only this once.", device.token);
    await reload();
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
  const actions = (device) => [
    DEVICE_ROLES.includes(device.role) && button("Pair", () => pair(device)),
    revokeButton(TOKENS, device, reload),
  ];

  fill(list, deviceTable(devices, actions));
  fill(
    root,
    card(
      ["Devices", button("Add a device", add, { class: "primary" })],
      h("p.muted", "Tablets, stations, wall displays and programs. A paired device stays logged in."),
      list,
    ),
  );
  scope.every(POLL_MS, reload);
}

function deviceTable(devices, actions) {
  const columns = {
    Name: (one) => h("strong", one.name),
    Role: (one) => sentenceCase(one.role),
    Wards: wardsOf,
    "Last contact": (one) => (one.last_contact_at ? ago(one.last_contact_at) : h("span.muted", "None yet")),
    Station: (one) => one.stations.map(stationBadge),
    Actions(one) {
      if (one.revoked_at) return h("span.muted", `Revoked ${day(one.revoked_at)}`);
      return one.kind === "user" ? h("span.muted", "A user's login, which idles out") : actions(one);
    },
  };
  const revokedLast = devices.toSorted(
    (a, b) => Number(Boolean(a.revoked_at)) - Number(Boolean(b.revoked_at)),
  );
  return table(columns, revokedLast, "No devices yet");
}

function stationBadge({ ward, can_sound }) {
  const name = wardName(ward);
  return can_sound
    ? badge("good", `Sounds for ${name}`, "sound")
    : badge("high", `Silent for ${name}`, "silent");
}

function pairingState({ code, expires_at, url, qr }, spent) {
  if (now() >= Date.parse(expires_at)) return notice("plain", "waiting", "This code has expired.");
  if (spent)
    return notice("good", "check", "This code is spent. The list shows when the device was last in contact.");
  const { origin, hostname } = new URL(url);
  const onlyHere = ["localhost", "127.0.0.1", "[::1]"].includes(hostname);
  return [
    h(
      "p",
      `Scan this with the device's camera. Or open ${origin} on it, choose “Pair this device” and type the code.`,
    ),
    qrCode(qr),
    h("p.pairing-code", code),
    h("p.muted", `It works once, until ${hourMinute(expires_at)}.`),
    onlyHere &&
      notice(
        "plain",
        "waiting",
        "Other devices cannot reach this address. Set WARDCAST_PUBLIC_URL to one that they can.",
      ),
  ];
}

/** Black on white in either theme, as some cameras cannot read it inverted. */
function qrCode(rows) {
  const squares = rows.flatMap((row, y) =>
    [...row].map((dark, x) => (dark === "1" ? `M${x} ${y}h1v1h-1z` : "")),
  );
  return svg(
    "svg.qr",
    { viewBox: `0 0 ${rows.length} ${rows.length}`, role: "img", "aria-label": "QR code for pairing" },
    svg("rect", { width: rows.length, height: rows.length, fill: "white" }),
    svg("path", { d: squares.join(""), fill: "black", "shape-rendering": "crispEdges" }),
  );
}

function tokenDetails(token) {
  const box = h("input.secret", {
    readonly: true,
    value: token,
    "aria-label": "Device token",
    onfocus: () => box.select(),
  });
  return h("details", h("summary", "The token, for a program. It is shown only this once."), box);
}

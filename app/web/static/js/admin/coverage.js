// Who would hear an alert on each ward. Admins are told on every screen when that is nobody.

import { account, may } from "../core/account.js";
import { allItems, ignoreApiError, poll } from "../core/api.js";
import { h } from "../core/dom.js";
import { badge, link, notice, table } from "../core/widgets.js";

const POLL_MS = 10_000;
let unwatched = [];
const isAdmin = () => may("admin") && !account.expired;

export function followCoverage(scope) {
  const read = () => isAdmin() && readCoverage().catch(ignoreApiError);
  scope.every(POLL_MS, read);
  scope.on(account, "login", read);
}

export async function readCoverage() {
  const wards = await allItems("/v1/admin/coverage", {}, poll);
  unwatched = wards.filter((ward) => ward.open_sessions > 0 && !ward.watched);
  return wards;
}

export function unwatchedNotice() {
  if (!isAdmin() || !unwatched.length) return null;
  const text = [
    h("strong", `Nobody would hear an alert on ${unwatched.map(({ name }) => name).join(", ")}.`),
    " Turn on a station's sound, or put a phone on duty.",
  ];
  const channels = h("a.button", { href: link("admin", { page: "channels" }) }, "See who is listening");
  return notice("warning", "silent", text, channels);
}

export function coverageTable(wards) {
  const unheard = (ward) => badge(ward.open_sessions ? "high" : "quiet", "Nobody", "silent");
  const columns = {
    Ward: (ward) => ward.name,
    "Alerts reach": (ward) => (ward.watched ? badge("good", "Somebody", "check") : unheard(ward)),
    "Open sessions": (ward) => ward.open_sessions,
    "Station with sound": (ward) => (ward.station ? "Yes" : "No"),
    Phones: (ward) => ward.phones,
    Channels: (ward) => ward.channels,
    Webhooks: (ward) => ward.webhooks,
  };
  return table(columns, wards, "No wards");
}

// Who is logged in, on which ward, and what every screen must know about the service.

import { connection, get, ignoreApiError, poll, post, request } from "./api.js";
import { learn } from "./clock.js";
import { recall, remember } from "./saved.js";
import { announce } from "./scope.js";

const ROLES = ["viewer", "responder", "observer", "clinician", "admin"];
const STATUS_TIMEOUT_MS = 4000;

/** Announces "login" when the user or ward changes, and "change" for the rest. */
export const account = Object.assign(new EventTarget(), {
  // Remembered, so that the recorder opens without a network and after the login has ended.
  me: recall("me"),
  wards: recall("wards", []),
  model: recall("model"),
  simulated: recall("simulated", false),
  chosenWard: recall("ward"),
  needsSetup: false,
  signOnUrl: recall("signOnUrl"),
  expired: false,
});

export const may = (role) => ROLES.indexOf(account.me?.role) >= ROLES.indexOf(role);
export const mayAcknowledge = () => may("responder");
export const currentWard = () =>
  account.wards.find(({ id }) => id === account.chosenWard) ?? account.wards[0];
export const wardName = (id) => account.wards.find((ward) => ward.id === id)?.name ?? id;

function keep(values) {
  Object.assign(account, values);
  for (const [name, value] of Object.entries(values)) remember(name, value);
  announce(account);
}

export function chooseWard(id) {
  account.chosenWard = id;
  remember("ward", id);
  announce(account, "login");
}

export async function syncWithServer() {
  const askedAt = performance.now();
  const status = await request("GET", "/auth/status", { timeout: STATUS_TIMEOUT_MS });
  learn(status.server_time, askedAt);
  account.needsSetup = status.needs_setup;
  keep({ simulated: status.simulated, signOnUrl: status.sign_on_url });
}

const who = () => JSON.stringify([account.me?.name, account.me?.role, account.expired, currentWard()?.id]);

export async function refreshAccount(read = poll) {
  const before = who();
  const [{ name, role, has_password }, wards, model] = await Promise.all(
    ["/v1/me", "/v1/wards", "/v1/model"].map((url) => read(url)),
  );
  account.expired = false;
  keep({ me: { name, role, has_password }, wards: wards.items, model });
  if (who() !== before) announce(account, "login");
}

export async function checkIn() {
  try {
    await syncWithServer();
    if (account.me) await refreshAccount();
  } catch (error) {
    ignoreApiError(error);
  }
}

export async function logIn(url, credentials) {
  await post(url, credentials);
  account.needsSetup = false;
  await refreshAccount(get);
}

export async function logOut() {
  await post("/auth/logout").catch((error) => {
    if (error.status !== 401) throw error;
  });
  forgetLogin();
}

export function forgetLogin() {
  account.expired = false;
  remember("patients", null);
  keep({ me: null, wards: [], model: null });
  announce(account, "login");
}

connection.addEventListener("unauthenticated", () => {
  if (account.expired || !account.me) return;
  account.expired = true;
  announce(account, "login");
});

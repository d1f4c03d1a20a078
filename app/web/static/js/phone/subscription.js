// This browser's subscription to its push service.

import { ApiError, get } from "../core/api.js";

const WORKER_WAIT_MS = 20_000;
const refusal = (detail) => new ApiError(0, { detail });

/** Why this browser cannot be on duty, or null if it can. */
export function obstacle() {
  if (!window.isSecureContext) return "Notifications need HTTPS. Ask an admin for the https:// address.";
  if (!("PushManager" in window && "Notification" in window && navigator.serviceWorker)) {
    return "This browser cannot get notifications. On an iPhone or iPad, choose Share, then Add to Home Screen, and open Wardcast from there.";
  }
  if (Notification.permission === "denied") {
    return "Notifications are blocked for Wardcast. Allow them in the settings of the browser or the phone.";
  }
  return null;
}

/** What the service calls this phone in a duty, or null without a subscription. */
export async function fingerprint() {
  const registration = obstacle() ? null : await navigator.serviceWorker.getRegistration();
  const subscription = await registration?.pushManager.getSubscription().catch(() => null);
  if (!subscription) return null;
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(subscription.endpoint));
  return Array.from(new Uint8Array(hash), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Call it straight from a tap: Safari asks for permission only then. */
export async function subscribe({ afresh }) {
  if ((await Notification.requestPermission()) !== "granted") {
    throw refusal("Notifications were not allowed, so this phone cannot be called.");
  }
  const { public_key } = await get("/v1/push/key");
  try {
    const { pushManager } = await worker();
    // A browser goes on offering a subscription that its push service has dropped.
    if (afresh) await (await pushManager.getSubscription())?.unsubscribe();
    return (
      await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: public_key })
    ).toJSON();
  } catch (error) {
    throw refusal(`This browser could not subscribe. It needs the internet. (${error.message})`);
  }
}

/** @returns {Promise<ServiceWorkerRegistration>} */
function worker() {
  return new Promise((resolve, reject) => {
    navigator.serviceWorker.ready.then(resolve);
    setTimeout(() => reject(new Error("Wardcast is not installed on it yet")), WORKER_WAIT_MS);
  });
}

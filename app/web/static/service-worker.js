// Keeps one whole release of the screens, so that they open without a network. It never keeps API answers.
// It also shows the notifications of a phone that is on duty, and acknowledges from them.
// The server puts `const RELEASE = {version, paths}` above this line.

// Where js/phone/tapped.js finds the notification that opened the page.
const TAPPED = { cache: "tapped", key: "/tapped" };
const ANSWER_TIMEOUT_MS = 10_000;
const VIBRATION = [300, 100, 300, 100, 300, 400, 300, 100, 300];

self.addEventListener("install", (event) => {
  event.waitUntil(keepRelease());
});

self.addEventListener("activate", (event) => {
  event.waitUntil(dropOtherReleases());
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (event.request.method === "GET" && RELEASE.paths.includes(pathname)) {
    const kept = caches.match(pathname, { cacheName: RELEASE.version }).catch(() => null);
    event.respondWith(kept.then((response) => response ?? fetch(event.request)));
  }
});

// Every push must show something, or the browser ends the subscription.
self.addEventListener("push", (event) => {
  event.waitUntil(show(read(event.data)));
});

self.addEventListener("notificationclick", (event) => {
  const message = event.notification.data;
  if (event.action === "acknowledge") {
    event.waitUntil(acknowledge(message));
  } else {
    event.notification.close();
    event.waitUntil(openPage(message));
  }
});

self.addEventListener("pushsubscriptionchange", (event) => {
  const text = "Its browser has ended the subscription. Open Wardcast, and go on duty again.";
  event.waitUntil(show({ title: "This phone no longer gets alerts", text }));
});

async function keepRelease() {
  const cache = await caches.open(RELEASE.version);
  await cache.addAll(RELEASE.paths);
  await self.skipWaiting();
}

async function dropOtherReleases() {
  const others = (await caches.keys()).filter((name) => name !== RELEASE.version && name !== TAPPED.cache);
  await Promise.all(others.map((name) => caches.delete(name)));
  await self.clients.claim();
}

function read(data) {
  try {
    return data.json();
  } catch {
    return { title: "Wardcast", text: "A message could not be read. Open the board.", calls: true };
  }
}

/** An alert has one notification, which each later message replaces. Only a call for attention sounds again. */
function show(message, problem = "") {
  const { title, text, calls, alert_id, ticket } = message;
  const manner = calls ? { requireInteraction: true, vibrate: VIBRATION } : { silent: Boolean(alert_id) };
  return self.registration.showNotification(problem ? `NOT ACKNOWLEDGED. ${title}` : title, {
    body: problem || text,
    tag: alert_id ?? "wardcast",
    renotify: calls || !alert_id,
    icon: "/static/icon-192.png",
    actions: ticket ? [{ action: "acknowledge", title: "I am coming" }] : [],
    data: message,
    ...manner,
  });
}

async function acknowledge(message) {
  let response, answer;
  try {
    response = await fetch("/auth/push/ack", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ticket: message.ticket }),
      redirect: "error",
      signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
    });
    answer = await response.json();
  } catch {
    answer = {};
  }
  if (!response?.ok || !answer.state) {
    return show(
      message,
      `Nobody knows that you are coming: ${answer.detail ?? "Wardcast cannot be reached"}.`,
    );
  }
  const text =
    answer.state === "resolved" ? "It has already ended." : `Answered by ${answer.acknowledged_by}.`;
  return show({ ...message, text, calls: false, ticket: null });
}

/** An iPhone shows no buttons on a notification, so the page offers the same answer. */
async function openPage(message) {
  const cache = await caches.open(TAPPED.cache);
  await cache.put(TAPPED.key, new Response(JSON.stringify({ ...message, tappedAt: Date.now() })));
  const [page] = await self.clients.matchAll({ type: "window" });
  if (!page) return self.clients.openWindow("/#/board");
  page.postMessage("tapped");
  return page.focus();
}

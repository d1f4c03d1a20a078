// Keeps one whole release of the screens, so that they open without a network. It never keeps API answers.
// The server puts `const RELEASE = {version, paths}` above this line.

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

async function keepRelease() {
  const cache = await caches.open(RELEASE.version);
  await cache.addAll(RELEASE.paths);
  await self.skipWaiting();
}

async function dropOtherReleases() {
  const others = (await caches.keys()).filter((name) => name !== RELEASE.version);
  await Promise.all(others.map((name) => caches.delete(name)));
  await self.clients.claim();
}

"""Copies what a browser has stored for Wardcast, out of it and into it."""

from app.access.guards import COOKIE

PATIENTS = ("T01", "T02")

_READ = """async () => {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await done(indexedDB.open("wardcast-outbox"));
  const store = database.transaction("steps").objectStore("steps");
  const steps = (await done(store.getAll())).sort((a, b) => a.order - b.order);
  return JSON.parse(JSON.stringify({ version: database.version, steps, local: { ...localStorage } }));
}"""
_WRITE = """({ version, steps, local }) => new Promise((resolve) => {
  Object.assign(localStorage, local);
  const request = indexedDB.open("wardcast-outbox", version);
  request.onupgradeneeded = () => {
    const store = request.result.createObjectStore("steps", { keyPath: "id" });
    for (const step of steps) store.put(step);
  };
  request.onsuccess = () => resolve(request.result.close());
})"""


def with_login(page, url, cookie):
    page.context.add_cookies([{"name": COOKIE, "value": cookie, "url": url}])
    return page


def read_storage(page):
    return page.evaluate(_READ)


def write_storage(page, storage):
    page.goto("/healthz")  # the same origin, without the screens' scripts
    page.evaluate(_WRITE, storage)

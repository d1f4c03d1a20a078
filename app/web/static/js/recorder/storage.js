// Keeps the outbox's steps in IndexedDB. A step that cannot be written stays in memory and is still sent.

const STORE = "steps";
const GIVE_UP_MS = 3000;

const unwritten = new Map();
const undeleted = new Set();
let opening = null;

export const hasUnwritten = () => unwritten.size > 0;

/** Every step, oldest first. */
export async function readSteps() {
  const stored = await transact("readonly", (store) => store.getAll()).catch(() => []);
  const steps = new Map([...stored.map((step) => [step.id, step]), ...unwritten]);
  return [...steps.values()].filter(({ id }) => !undeleted.has(id)).sort((a, b) => a.order - b.order);
}

/** Adds or replaces `steps` and deletes `gone`, all or nothing. Says whether the disk has them. */
export async function writeSteps(steps, gone = []) {
  const written = await transact("readwrite", (store) => {
    for (const step of steps) store.put(step);
    for (const { id } of gone) store.delete(id);
  }).then(() => true, () => false);
  for (const step of steps) {
    if (written) unwritten.delete(step.id);
    else unwritten.set(step.id, step);
  }
  for (const { id } of gone) {
    unwritten.delete(id);
    if (!written) undeleted.add(id);
  }
  return written;
}

function open() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("wardcast-outbox", 1);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: "id" });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function transact(mode, work) {
  try {
    return await new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error("IndexedDB does not answer")), GIVE_UP_MS);
      (opening ??= open())
        .then((database) => {
          const transaction = database.transaction(STORE, mode, { durability: "strict" });
          const request = work(transaction.objectStore(STORE));
          transaction.oncomplete = () => resolve(request?.result);
          transaction.onabort = () => reject(transaction.error);
        })
        .catch(reject);
    });
  } catch (error) {
    opening = null; // browsers close the connection of a page that was in the background
    throw error;
  }
}

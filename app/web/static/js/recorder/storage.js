// Keeps the outbox's steps in IndexedDB. While that fails they are kept in memory, and are still sent.

const STORE = "steps";
const GIVE_UP_MS = 3000;

// By id, the changes that the disk does not have yet: a step, or null for a deletion.
const unwritten = new Map();
let onDisk = new Map();
let opening = null;
let leaveAloneUntil = 0;

export const hasUnwritten = () => [...unwritten.values()].some(Boolean);

/** Every step, oldest first. */
export async function readSteps() {
  const read = await transact("readonly", (store) => store.getAll()).catch(() => null);
  if (read) onDisk = new Map(read.map((step) => [step.id, step]));
  return [...new Map([...onDisk, ...unwritten]).values()].filter(Boolean).sort((a, b) => a.order - b.order);
}

/** Adds or replaces `steps` and deletes `gone`, all or nothing. Says whether the disk has them. One call at a time. */
export async function writeSteps(steps, gone) {
  for (const step of steps) unwritten.set(step.id, step);
  for (const { id } of gone) unwritten.set(id, null);
  try {
    await transact("readwrite", (store) =>
      unwritten.forEach((step, id) => (step ? store.put(step) : store.delete(id))),
    );
  } catch {
    return false;
  }
  onDisk = new Map([...onDisk, ...unwritten]);
  unwritten.clear();
  return true;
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
  if (performance.now() < leaveAloneUntil) throw new Error("IndexedDB did not answer just now");
  let timer;
  try {
    return await new Promise((resolve, reject) => {
      timer = setTimeout(() => {
        leaveAloneUntil = performance.now() + GIVE_UP_MS; // or every request would wait for it in turn
        reject(new Error("IndexedDB does not answer"));
      }, GIVE_UP_MS);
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
  } finally {
    clearTimeout(timer);
  }
}

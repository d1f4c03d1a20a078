// Small values that outlive a reload. Where the browser refuses to store them, they last as long as the page.

const PREFIX = "wardcast.";
const unsaved = new Map();

export function recall(name, fallback = null, area = "localStorage") {
  if (unsaved.has(name)) return unsaved.get(name) ?? fallback;
  try {
    return JSON.parse(window[area].getItem(PREFIX + name)) ?? fallback;
  } catch {
    return fallback;
  }
}

export function remember(name, value, area = "localStorage") {
  try {
    window[area].setItem(PREFIX + name, JSON.stringify(value));
    unsaved.delete(name);
  } catch {
    unsaved.set(name, value);
  }
}

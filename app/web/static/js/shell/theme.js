// Light or dark, as the device is unless someone has chosen.

import { recall, remember } from "../core/saved.js";

const deviceIsDark = matchMedia("(prefers-color-scheme: dark)");

export const chosenTheme = () => recall("theme", "device");

export function applyTheme(theme = chosenTheme()) {
  remember("theme", theme);
  const ofDevice = deviceIsDark.matches ? "dark" : "light";
  document.documentElement.dataset.theme = theme === "device" ? ofDevice : theme;
}

deviceIsDark.addEventListener("change", () => applyTheme());

// The recorder's sound, which is off unless the observer turns it on.

import { icon } from "../core/icons.js";
import { h } from "../core/dom.js";
import { recall, remember } from "../core/saved.js";
import { canSound, setAlarm, unlockSound } from "../core/sound.js";
import { button, notice } from "../core/widgets.js";

const isWanted = () => recall("recorder-sound", false);

/** After a reload, browsers let it sound again only at the first touch or key. */
export function keepSoundReady(scope) {
  const unlock = () => isWanted() && !canSound() && unlockSound();
  for (const type of ["pointerup", "keydown"]) scope.on(window, type, unlock);
  unlock();
  scope.onClose(() => setAlarm(null));
}

export const soundFor = (alert) => setAlarm(isWanted() && alert?.sounding ? "alert" : null);

export function soundButton(redraw) {
  function toggle() {
    remember("recorder-sound", !isWanted());
    if (isWanted()) Promise.resolve(unlockSound()).then(redraw);
    redraw();
  }
  return button(
    [icon(isWanted() ? "sound" : "silent"), h("span", isWanted() ? "Sound on" : "Silent")],
    toggle,
  );
}

export const soundNotice = () =>
  isWanted() && !canSound() && notice("warning", "silent", "Touch the screen once, so that it can sound.");

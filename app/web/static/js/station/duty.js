// What a page does for as long as it is a station, on whichever screen it is showing.

import { keepAwake, keepRunning } from "../core/device.js";
import { Scope } from "../core/scope.js";
import { isWanted } from "./alarm.js";
import { feed } from "./feed.js";
import { reportListening } from "./listening.js";

export function stayOnDuty(page) {
  reportListening(page);
  whileTrue(page, () => feed.ward !== null, keepRunning);
  whileTrue(page, () => feed.ward !== null && isWanted(), keepAwake);
}

/** Gives `start` a scope that lasts until the condition fails. */
function whileTrue(page, condition, start) {
  let scope = null;
  page.on(feed, "change", () => {
    if (condition() === Boolean(scope)) return;
    scope?.close();
    scope = scope ? null : new Scope();
    if (scope) start(scope);
  });
}

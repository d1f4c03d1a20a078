// The control that calls for help, and then says what has become of the call.

import { now } from "../core/clock.js";
import { h, patch } from "../core/dom.js";
import { MINUTE, SECOND, when } from "../core/format.js";
import { ask } from "../core/forms.js";
import { icon } from "../core/icons.js";
import { button, notice } from "../core/widgets.js";
import { callFor, callForHelp, calls, dropCall, endCall, helpNews, isOutdated } from "./help.js";
import { followPresses } from "./presses.js";
import { recording } from "./sessions.js";

// As long as the fill in recorder.css takes.
const HOLD_MS = 1000;
const HINT_MS = 3000;
const PATIENCE_MS = 3 * SECOND;
const LIVE_FOR_MS = 9 * SECOND;
const SHOUT = "Shout, or use the ward's alarm.";

/** Returns {element, draw}. `isWatched()` is false when the server says that an alert would reach nobody. */
export function helpControl(scope, isWatched) {
  const hint = h("span.hint");
  const control = h(
    "button.call",
    { type: "button" },
    icon("help"),
    h("span", h("strong", "Call for help"), hint),
  );
  const status = h("div", { role: "alert" });
  let timer;
  let letGoAt = -Infinity;

  function call() {
    control.classList.remove("holding");
    navigator.vibrate?.(200);
    callForHelp(recording());
  }

  function letGo() {
    clearTimeout(timer);
    if (control.classList.contains("holding")) letGoAt = performance.now();
    control.classList.remove("holding");
    draw();
  }

  function draw() {
    if (scope.closed) return;
    const present = callFor(recording().patient_id);
    control.hidden = Boolean(present) && !isOutdated(present);
    patch(status, control.hidden && callStatus(present));
    if (control.hidden) letGoAt = -Infinity;
    if (performance.now() - letGoAt < HINT_MS) hint.textContent = "Not called. Hold for a full second.";
    else hint.textContent = `Hold for 1 second${isWatched() ? "" : ". Nobody would hear it now, so shout."}`;
  }

  followPresses(scope, control, {
    touch() {
      clearTimeout(timer);
      control.classList.add("holding");
      timer = setTimeout(call, HOLD_MS);
    },
    lift: letGo,
    swipe: letGo,
  });
  // A key, a switch or a screen reader cannot hold, so it confirms instead.
  scope.on(control, "click", (event) => {
    if (event.detail === 0 && !event.pointerType)
      ask({ title: "Call for help?", confirm: "Call for help", tone: "primary", action: call });
  });
  scope.on(helpNews, "change", draw);
  scope.onClose(() => clearTimeout(timer));
  return { element: h("div.help-control", control, status), draw };
}

function callStatus(call) {
  const [tone, title, text] = describe(call);
  return h(
    "div.call-status",
    { class: tone },
    h("p", h("strong", title), text),
    isOverdue(call) && button("Call again", () => callForHelp(recording())),
    button(call.alert ? "End call" : "Cancel", () => confirmEnd(call), { "data-key": "end" }),
  );
}

const isOverdue = ({ alert }) => now() - Date.parse(alert?.acknowledged_at) > MINUTE;

function describe({ alert, at, failed, watched, heardAt }) {
  if (!alert) {
    const isFailing = failed || now() - at > PATIENCE_MS;
    return isFailing
      ? ["failed", "The call has not got through", SHOUT]
      : ["warning", "Calling for help…", ""];
  }
  if (alert.acknowledged_by)
    return ["good", `${alert.acknowledged_by} is coming`, `Answered at ${when(alert.acknowledged_at)}.`];
  if (now() - heardAt > LIVE_FOR_MS) return ["failed", "Called, but contact is lost", SHOUT];
  if (watched === false) return ["failed", "Nobody can hear the call", SHOUT];
  if (now() - Date.parse(alert.raised_at) > MINUTE) return ["failed", "Nobody has answered", SHOUT];
  return ["warning", "The call got through", "Nobody has answered yet."];
}

function confirmEnd({ session }) {
  // It may get through while the question is open.
  const action = () => {
    const call = callFor(session.patient_id);
    return call && (call.alert ? endCall(call) : dropCall(call));
  };
  ask(
    { title: "End the call for help?", confirm: "End call", tone: "primary", action },
    h("p", "Do this when help has come, or is no longer needed."),
  );
}

/** Calls that did not get through, unless the control is saying so. */
export function missedCallNotices(shownPatient) {
  const isMissed = (call) =>
    isOutdated(call) || (!call.alert && call.failed && call.session.patient_id !== shownPatient);
  return calls()
    .filter(isMissed)
    .map((call) => {
      const fact = `The call for help for ${call.session.patient_id} at ${when(call.at)} did not get through.`;
      const advice = isOutdated(call)
        ? " It will not be sent now. Call again if you still need help."
        : ` ${SHOUT}`;
      return notice(
        "danger",
        "help",
        [h("strong", fact), advice],
        button("Dismiss", () => dropCall(call)),
      );
    });
}

// Tells a press on a large button from a swipe to scroll.
//
// The buttons have `touch-action: none`, and the page is scrolled from here. Left to the browser, a finger
// that slips a millimetre would start a scroll, which loses a tap or cuts a hold short.

// A finger has settled, and so is pressing, once it has stayed within STILL_PX for SETTLE_MS.
const SETTLE_MS = 200;
const STILL_PX = 8;
const SWIPE_PX = 24;
// A finger may also rest first and swipe then. Later than this, or less far, it is a hold that slides.
const LATE_SWIPE_MS = 1000;
const LATE_SWIPE_PX = 80;

/**
 * Calls, each with the pointer's id and the event's time on the page's clock:
 * `touch` at once; `press` when it is no swipe, with the touch's time; and then `lift` or `swipe`.
 */
export function followPresses(scope, element, { touch, lift, swipe, press = (_id, _at) => {} }) {
  const pointers = new Map();

  function settle(pointer) {
    clearTimeout(pointer.timer);
    if (pointer.state !== "touching") return;
    pointer.state = "pressing";
    press(pointer.id, pointer.at);
  }

  function finish(pointer, at) {
    pointers.delete(pointer.id);
    settle(pointer);
    if (pointer.state === "pressing") lift(pointer.id, at);
  }

  function giveUp(pointer, at) {
    clearTimeout(pointer.timer);
    pointer.state = "swiping";
    swipe(pointer.id, at);
  }

  scope.on(element, "pointerdown", (event) => {
    if (event.button !== 0) return;
    const { pointerId: id, clientX: x, clientY: y } = event;
    const pointer = {
      id,
      x,
      y,
      lastY: y,
      at: timeOf(event),
      moved: 0,
      state: "touching",
      timer: null,
      canSwipe: event.pointerType !== "mouse",
    };
    pointers.set(id, pointer);
    touch(id, pointer.at);
    if (!pointer.canSwipe) return settle(pointer);
    pointer.timer = setTimeout(() => {
      if (pointer.moved < STILL_PX) settle(pointer);
      else pointer.timer = setTimeout(() => settle(pointer), SETTLE_MS);
    }, SETTLE_MS);
  });

  scope.on(window, "pointermove", (event) => {
    const pointer = pointers.get(event.pointerId);
    if (!pointer?.canSwipe) return;
    const at = timeOf(event);
    pointer.moved = Math.hypot(event.clientX - pointer.x, event.clientY - pointer.y);
    const swipesLate = at - pointer.at < LATE_SWIPE_MS && Math.abs(event.clientY - pointer.y) > LATE_SWIPE_PX;
    if (pointer.state === "swiping") scrollBy(0, pointer.lastY - event.clientY);
    else if (pointer.state === "touching" ? pointer.moved > SWIPE_PX : swipesLate) giveUp(pointer, at);
    pointer.lastY = event.clientY;
  });

  for (const type of ["pointerup", "pointercancel"]) {
    scope.on(window, type, (event) => {
      const pointer = pointers.get(event.pointerId);
      // The system took the touch for a gesture of its own.
      if (type === "pointercancel" && pointer?.state === "touching") giveUp(pointer, timeOf(event));
      if (pointer) finish(pointer, timeOf(event));
    });
  }
  scope.on(element, "contextmenu", (event) => event.preventDefault());
  whenLeft(scope, () => [...pointers.values()].forEach((pointer) => finish(pointer, performance.now())));
  scope.onClose(() => pointers.forEach(({ timer }) => clearTimeout(timer)));
}

/** No release reaches a page that has lost the focus. */
export function whenLeft(scope, letGo) {
  scope.on(window, "blur", letGo);
  scope.on(window, "pagehide", letGo);
  scope.on(document, "visibilitychange", letGo);
}

/** When it happened, even if the page was too busy to hear of it then. Some browsers' stamps go wrong after a sleep. */
export function timeOf({ timeStamp }) {
  const present = performance.now();
  return timeStamp <= present && present - timeStamp < 2000 ? timeStamp : present;
}

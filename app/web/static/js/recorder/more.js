// The recorder's less frequent actions.

import { h } from "../core/dom.js";
import { checkbox, dialog } from "../core/forms.js";
import { button } from "../core/widgets.js";
import { pauseButtons } from "./leaving.js";
import { setTapsToStart, tapsToStart } from "./pads.js";
import { askToMove, askToVoid, earlierSessions } from "./review.js";
import { isOver } from "./sessions.js";

/** `count` is the number of the session's episodes, and `pause` takes a reason. */
export function openMore(session, count, pause) {
  const isOurs = !session.relieved && !session.void && !session.missing;
  const canPause = isOurs && !session.second && !isOver(session);
  dialog("More", (close) => {
    const closing = (action) => (reason) => {
      close();
      action(reason);
    };
    const item = (label, action, attributes = {}) => button(label, closing(action), attributes);
    const tapping = checkbox("Tap to start an episode, and tap again to stop it", "tapping", tapsToStart());
    tapping.onchange = ({ target }) => setTapsToStart(target.checked);
    return [
      canPause && h("div.choices", pauseButtons(closing(pause))),
      tapping,
      h(
        "div.choices",
        !session.second && item("Earlier sessions", () => earlierSessions(session.patient_id)),
        isOurs && item("Wrong patient", () => askToMove(session, count)),
        isOurs && item("Remove session", () => askToVoid(session, count), { class: "danger" }),
      ),
      h("div.actions", button("Close", close)),
    ];
  });
}

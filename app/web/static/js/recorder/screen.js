// The Record screen: the picker, until this device is recording a session.

import { Scope } from "../core/scope.js";
import { outbox, storedSteps } from "./outbox.js";
import { pickerScreen } from "./picker.js";
import { Recorder } from "./recorder.js";
import { recording, recordingNews } from "./sessions.js";

// The outbox has the episodes that are still going on, but a disk that hangs must not keep the buttons away.
const OUTBOX_WAIT_MS = 500;

export async function recorderScreen(root, scope) {
  if (!outbox.loaded)
    await Promise.race([storedSteps(), new Promise((done) => setTimeout(done, OUTBOX_WAIT_MS))]);
  if (scope.closed) return;
  let inner;
  function show() {
    const wanted = recording() ? "recorder" : "picker";
    if (inner && root.dataset.screen === wanted) return;
    inner?.close();
    inner = new Scope();
    root.dataset.screen = wanted;
    if (recording()) new Recorder(root, inner);
    else pickerScreen(root, inner);
  }
  scope.onClose(() => inner.close());
  scope.on(recordingNews, "change", show);
  show();
}

/** The timers and listeners of one screen, which all stop when it closes. */
export class Scope {
  #controller = new AbortController();

  get closed() {
    return this.#controller.signal.aborted;
  }

  on(target, type, listener) {
    target.addEventListener(type, listener, { signal: this.#controller.signal });
  }

  onClose(cleanUp) {
    this.#controller.signal.addEventListener("abort", cleanUp);
  }

  /** Runs `step` now, and again `ms` after each run has finished or failed. */
  async every(ms, step) {
    if (this.closed) return;
    try {
      await step();
    } finally {
      setTimeout(() => this.every(ms, step), ms);
    }
  }

  close() {
    this.#controller.abort();
  }
}

export function announce(target, type = "change") {
  target.dispatchEvent(new Event(type));
}

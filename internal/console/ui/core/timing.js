// Keeping requests and their answers in order.

/**
 * Calls `action` once typing has paused.
 * @param {() => unknown} action
 */
export function debounce(action, pauseMs = 180) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, pauseMs);
  };
}

/** Makes a function to call at the start of each request. It returns `isLatest`, so that a slow answer cannot overwrite a newer one. */
export function latestOnly() {
  let latest = 0;
  return () => {
    const mine = ++latest;
    return () => mine === latest;
  };
}

/** Makes a queue: each task starts when the one before it has ended, well or not. */
export function oneAtATime() {
  let last = Promise.resolve();
  return (/** @type {() => Promise<void>} */ task) => {
    last = last.then(task, task);
    return last;
  };
}

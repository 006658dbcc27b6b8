import { gql, renewSession } from "./api.js";
import { storedSession } from "./session.js";
import { openSubscription } from "./socket.js";

const query = gql`subscription MyAccess { myAccessChanged { id } }`;
const maxPauseMs = 30_000;

/**
 * Calls `onChange` whenever the signed-in user's access may have changed, until the returned function is called.
 * It uses a WebSocket because an event stream in each tab would use up the browser's six HTTP/1.1 connections.
 * @param {() => void} onChange
 */
export function followMyAccess(onChange) {
  /** @type {(() => void) | undefined} */
  let close;
  let stopped = false;
  let pauseMs = 0;

  function connect() {
    const session = storedSession();
    if (stopped || !session) return;
    const openedAt = Date.now();
    close = openSubscription({ query }, `Bearer ${session.accessToken}`, {
      // A change may have happened while the feed was not open.
      onOpen: onChange,
      onAnswer: ({ data }) => data && onChange(),
      async onEnd({ refused }) {
        // A renewal that cannot reach the server is tried again when the next connection is refused.
        if (refused) await renewSession(session).catch(() => undefined);
        pauseMs = Date.now() - openedAt > maxPauseMs ? 0 : Math.min(pauseMs * 2 + 500, maxPauseMs);
        setTimeout(connect, pauseMs);
      },
    });
  }

  connect();
  return () => {
    stopped = true;
    close?.();
  };
}

import { endpoint, gql, renewSession } from "./api.js";
import { storedSession } from "./session.js";

const subscription = gql`subscription MyAccess { myAccessChanged { id } }`;
const maxPauseMs = 30_000;

/**
 * Calls `onChange` whenever the signed-in user's access may have changed, until the returned function is called.
 * It uses a WebSocket because an event stream in each tab would use up the browser's six HTTP/1.1 connections.
 * @param {() => void} onChange
 */
export function followMyAccess(onChange) {
  /** @type {WebSocket | undefined} */
  let socket;
  let stopped = false;
  let pauseMs = 0;

  function connect() {
    const session = storedSession();
    if (stopped || !session) return;
    const opened = new WebSocket(endpoint.href.replace(/^http/, "ws"), "graphql-transport-ws");
    const openedAt = Date.now();
    let refused = false;
    let isOpen = false;
    socket = opened;
    /** @param {object} message */
    const send = (message) => opened.send(JSON.stringify(message));

    opened.onopen = () =>
      send({ type: "connection_init", payload: { Authorization: `Bearer ${session.accessToken}` } });
    opened.onmessage = ({ data }) => {
      const { type, payload } = JSON.parse(data);
      if (type === "ping") send({ type: "pong" });
      if (type === "connection_ack") {
        send({ id: "access", type: "subscribe", payload: { query: subscription } });
        send({ type: "ping" });
      }
      // The pong tells that the feed is open. A change may have happened while it was not.
      if ((type === "pong" && !isOpen) || (type === "next" && payload.data)) onChange();
      isOpen ||= type === "pong";
      /** @type {import("./api.js").GraphqlError[]} */
      const errors = (type === "error" ? payload : payload?.errors) ?? [];
      refused ||= errors.some((error) => error.extensions?.code === "UNAUTHENTICATED");
      if (type === "error" || type === "complete") opened.close();
    };
    opened.onclose = async ({ code }) => {
      if (stopped) return;
      // A renewal that cannot reach the server is tried again when the next connection is refused.
      if (refused || code === 4401 || code === 4403) await renewSession(session).catch(() => undefined);
      pauseMs = Date.now() - openedAt > maxPauseMs ? 0 : Math.min(pauseMs * 2 + 500, maxPauseMs);
      setTimeout(connect, pauseMs);
    };
  }

  connect();
  return () => {
    stopped = true;
    socket?.close();
  };
}

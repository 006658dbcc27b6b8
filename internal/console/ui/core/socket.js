// A graphql-transport-ws client with one subscription for each socket. The playground uses it too.
import { endpoint } from "./api.js";
import { t } from "./messages.js";

/** @typedef {{data?: any, errors?: import("./api.js").GraphqlError[]}} Answer */

/**
 * Subscribes until the server ends the subscription or the returned function is called. After that call, nothing is
 * reported. `refused` tells that the server did not accept the token.
 * @param {{query: string, variables?: unknown, operationName?: string | null}} request
 * @param {string | undefined} authorization
 * @param {object} listeners
 * @param {() => void} listeners.onOpen
 * @param {(answer: Answer) => void} listeners.onAnswer
 * @param {(end: {refused: boolean, reason: string}) => void} listeners.onEnd
 */
export function openSubscription(request, authorization, { onOpen, onAnswer, onEnd }) {
  const socket = new WebSocket(endpoint.href.replace(/^http/, "ws"), "graphql-transport-ws");
  let isOpen = false;
  let refused = false;
  /** @param {object} message */
  const send = (message) => socket.send(JSON.stringify(message));

  /** @param {Answer} answer */
  function receive(answer) {
    refused ||= answer.errors?.some((error) => error.extensions?.code === "UNAUTHENTICATED") ?? false;
    onAnswer(answer);
  }

  function stop() {
    socket.onclose = null;
    socket.close();
  }

  socket.onopen = () => send({ type: "connection_init", payload: { Authorization: authorization } });
  socket.onmessage = ({ data }) => {
    const { type, payload } = JSON.parse(data);
    if (type === "ping") send({ type: "pong" });
    if (type === "connection_ack") {
      send({ id: "1", type: "subscribe", payload: request });
      // The server answers in order, so the pong tells that the subscription is open.
      send({ type: "ping" });
    }
    if (type === "pong" && !isOpen) {
      isOpen = true;
      onOpen();
    }
    if (type === "next") receive(payload);
    if (type === "error") receive({ errors: payload });
    if (type === "error" || type === "complete") {
      stop();
      onEnd({ refused, reason: t("The server ended the subscription.") });
    }
  };
  socket.onclose = ({ code, reason }) =>
    onEnd({ refused: refused || code === 4401 || code === 4403, reason: reason || t("The connection was lost.") });
  return stop;
}

// Runs operations for both editors.
import { onUserChange } from "../core/session.js";
import { openSubscription } from "../core/socket.js";
import { post } from "./post.js";
import { currentSender, fromConsole, noteLogin, showSender } from "./sender.js";

/** @import { Answer, Request } from "./post.js" */
/** @import { Sender } from "./sender.js" */

/**
 * @param {Request} request
 * @param {Record<string, string>} [headers]
 */
export async function send(request, headers) {
  const { authorization, user } = await currentSender(headers);
  const started = performance.now();
  const answer = await post(request, authorization, headers);
  const ms = Math.round(performance.now() - started);

  // A mutation may have started a session or ended one, under any alias.
  if (/\bmutation\b/.test(request.query)) {
    const session = Object.values(answer.data ?? {}).findLast((result) => result?.accessToken);
    if (session) noteLogin(session.accessToken);
    await showSender();
  }
  return { answer, user, ms };
}

/** @type {Set<(reason: string) => void>} Ends each subscription that runs in the console's session. */
const inConsoleSession = new Set();
onUserChange(() => {
  for (const end of inConsoleSession) end("The console's session has ended.");
});

/**
 * Runs a subscription until it ends or the returned function is called. It keeps the sender that it started with.
 * @param {Request} request
 * @param {Record<string, string> | undefined} headers
 * @param {{onOpen: (user?: string) => void, onAnswer: (answer: Answer) => void, onEnd: (reason: string) => void}} listeners
 */
export function subscribe(request, headers, { onOpen, onAnswer, onEnd }) {
  /** @type {(() => void) | undefined} */
  let close;
  let stopped = false;

  function stop() {
    stopped = true;
    inConsoleSession.delete(end);
    close?.();
  }

  /** @param {string} reason */
  function end(reason) {
    if (!stopped) onEnd(reason);
    stop();
  }

  /** @param {Sender} sender */
  function open(sender) {
    if (stopped) return;
    if (sender.source === "console") inConsoleSession.add(end);
    close = openSubscription(request, sender.authorization, {
      onOpen: () => onOpen(sender.user),
      onAnswer,
      async onEnd({ refused, reason }) {
        const renewed = refused && sender.source === "console" && (await fromConsole().catch(() => undefined));
        if (renewed && renewed.user === sender.user && renewed.authorization !== sender.authorization) open(renewed);
        else end(reason);
      },
    });
  }

  currentSender(headers).then(open, (error) => end(error.message));
  return stop;
}

// Shows one subscription at a time. Queries and mutations can run meanwhile.
import { fill, h } from "../../core/dom.js";
import { jsonTokens } from "../language/json.js";
import { subscribe } from "../requests.js";
import { colouredLines, maxColoured } from "./code.js";

/** @import { Answer, Request } from "../post.js" */

const maxEvents = 100;

const status = h("span.status", { role: "status" });
const count = h("span.status");
const stopButton = h("button.button.small", { onclick: () => end("Stopped.") }, "Stop");
const closeButton = h("button.button.small", { onclick: close }, "Close");
const list = h("ul.events", { tabindex: 0, "aria-label": "Newest first" });
export const eventsPanel = h(
  "section.panel",
  { "aria-label": "Events", hidden: true },
  h("div.bar", {}, h("h2", {}, "Events"), count, h("span.push", {}, status), stopButton, closeButton),
  list,
);
let stop = () => {};

function close() {
  eventsPanel.hidden = true;
  document.getElementById("answer")?.focus();
}

/** @param {boolean} isRunning */
function showButtons(isRunning) {
  const hadFocus = document.activeElement === stopButton;
  stopButton.hidden = !isRunning;
  closeButton.hidden = isRunning;
  if (hadFocus && !isRunning) closeButton.focus();
}

/** @param {string} reason */
function end(reason) {
  stop();
  fill(status, reason);
  showButtons(false);
}

/** @type {(answer: Answer, number: number) => Node} */
function eventItem(answer, number) {
  const text = JSON.stringify(answer, null, 2);
  const heading = h("small", {}, `Event ${number} · ${new Date().toLocaleTimeString("en-GB")}`);
  return h(
    "li",
    {},
    heading,
    h("div.code", {}, text.length > maxColoured ? text : colouredLines(text, jsonTokens(text))),
  );
}

/** @type {(request: Request, headers: Record<string, string>, onAnswer: (answer: Answer) => void) => void} */
export function startSubscription(request, headers, onAnswer) {
  let received = 0;
  let wasOpen = false;
  stop();
  fill(list);
  fill(count);
  fill(status, "Connecting…");
  showButtons(true);
  eventsPanel.hidden = false;
  eventsPanel.scrollIntoView({ block: "nearest" });
  stop = subscribe(request, headers, {
    onOpen(user) {
      fill(status, h("span.live", {}, `Listening ${wasOpen ? "again " : ""}as ${user}`));
      wasOpen = true;
    },
    onAnswer(answer) {
      list.prepend(eventItem(answer, ++received));
      list.children[maxEvents]?.remove();
      fill(count, received > maxEvents ? `last ${maxEvents} of ${received}` : received);
      onAnswer(answer);
    },
    onEnd: end,
  });
}

// Decides as whom both editors send requests, and shows it.
import { renewSession } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { onUserChange, storedSession } from "../core/session.js";
import { debounce, latestOnly } from "../core/timing.js";
import { readObject } from "./language/json.js";
import { post } from "./post.js";
import { recall, remember } from "./tab-storage.js";

const sources = {
  header: "Authorization header",
  login: "login in this tab",
  console: "console session",
  guest: "no token",
};

/** @typedef {{source: keyof typeof sources, authorization?: string, user?: string}} Sender No `user`: refused. */

/** @type {Sender} */
const guest = { source: "guest", user: "guest" };
/** @type {{choice: string, loginToken?: string}} */
let settings = recall("sender") ?? { choice: "console" };
/** @type {Record<string, string>} */
let typedHeaders = {};

/** @param {Partial<typeof settings>} change */
function update(change) {
  settings = { ...settings, ...change };
  remember("sender", settings);
}

/** @type {(source: Sender["source"], authorization: string) => Promise<Sender>} */
async function identify(source, authorization) {
  const { data, errors } = await post({ query: "query Sender { me { code } }" }, authorization);
  if (errors && errors[0].extensions?.code !== "UNAUTHENTICATED") throw new Error(errors[0].message);
  return { source, authorization, user: data?.me?.code };
}

/** The console's user, with a token that works now. */
export async function fromConsole() {
  const session = storedSession();
  if (!session) return undefined;
  const sender = await identify("console", `Bearer ${session.accessToken}`);
  if (sender.user) return sender;
  await renewSession(session);
  const renewed = storedSession();
  return renewed ? identify("console", `Bearer ${renewed.accessToken}`) : undefined;
}

async function fromLogin() {
  const { loginToken } = settings;
  if (!loginToken) return undefined;
  const sender = await identify("login", `Bearer ${loginToken}`);
  if (sender.user) return sender;
  if (settings.loginToken === loginToken) update({ loginToken: undefined });
  return undefined;
}

/** @param {Record<string, string>} headers */
function fromHeader(headers) {
  const typed = Object.entries(headers).find(([name]) => name.toLowerCase() === "authorization");
  return typed && identify("header", typed[1]);
}

const select = h("select.input", { id: "sender", onchange: (event) => update({ choice: event.target.value }) });
export const senderControl = h("div.sender", {}, h("label", { for: "sender" }, "Send as"), select);
const startCheck = latestOnly();

/**
 * Checks the tokens, and gives the sender of the next request. Checking first means that a request is never sent a
 * second time after a renewal, when a part of it may have run.
 * @param {Record<string, string>} [headers]
 */
export async function currentSender(headers = {}) {
  const isLatest = startCheck();
  const [typed, ...signedIn] = await Promise.all([fromHeader(headers), fromLogin(), fromConsole()]);
  const choices = typed ? [typed] : [...signedIn.filter((sender) => sender !== undefined), guest];
  // When a login ends, the guest follows it. The console's user may have more rights than whoever is being tried out.
  const current = typed ?? choices.find(({ source }) => source === settings.choice) ?? guest;
  if (isLatest()) {
    /** @param {Sender} sender */
    const option = ({ source, user = "Refused token" }) =>
      h("option", { value: source, selected: source === current.source }, `${user} (${sources[source]})`);
    fill(select, choices.map(option));
  }
  return current;
}

/** A failure is left for the next request to report. */
export const showSender = () => currentSender(typedHeaders).catch(() => undefined);
const showSenderSoon = debounce(showSender);

/** @param {string} text The content of the editor for headers. */
export function noteHeaders(text) {
  typedHeaders = readObject(text).value ?? typedHeaders;
  showSenderSoon();
}

/** @param {string} loginToken */
export const noteLogin = (loginToken) => update({ choice: "login", loginToken });

onUserChange(showSender);

import { t } from "./messages.js";
import { forgetSession, root, storedSession, storeSession } from "./session.js";
import { oneAtATime } from "./timing.js";

/** @typedef {Record<string, unknown>} Variables */
/** @typedef {{message: string, path?: unknown[], extensions?: {code?: string, field?: string}}} GraphqlError */
/** @typedef {{[Field in keyof Api.Mutation]: NonNullable<Api.Mutation[Field]>}} MutationResults */
/**
 * @template Item
 * @typedef {{nodes: Item[], totalCount: number, pageInfo: Api.PageInfo}} Connection
 */

export const endpoint = new URL("graphql", root);

/** Marks a GraphQL document, for editors and for the test that validates each one against the schema. */
export const gql = String.raw;

export class ApiError extends Error {
  /** @param {GraphqlError} error */
  constructor({ message, extensions }) {
    super(message);
    this.code = extensions?.code;
    this.field = extensions?.field;
  }
}

/**
 * @param {unknown} error
 * @param {string} code
 */
export function hasCode(error, code) {
  return error instanceof ApiError && error.code === code;
}

/**
 * @param {string} document
 * @param {Variables} variables
 * @param {string} [token]
 * @returns {Promise<any>}
 */
async function post(document, variables, token) {
  const response = await fetch(endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query: document, variables }),
  }).catch(() => {
    throw new Error(t("The server cannot be reached. Check your connection and try again."));
  });
  /** @type {{data?: any, errors?: GraphqlError[]}} */
  const { data, errors = [] } = await response.json().catch(() => ({}));
  // A refused field inside a record comes back as null, and the view leaves that part out.
  const failure = errors.find(
    ({ path = [], extensions }) => !data || extensions?.code !== "FORBIDDEN" || path.length < 2,
  );
  if (failure) throw new ApiError(failure);
  if (!data)
    throw new Error(
      t("The server gave an unexpected answer (HTTP {status}). Try again in a moment.", { status: response.status }),
    );
  return data;
}

/**
 * @param {string} document
 * @param {Variables} [variables]
 * @returns {Promise<any>}
 */
async function request(document, variables = {}) {
  const session = storedSession();
  try {
    return await post(document, variables, session?.accessToken);
  } catch (error) {
    if (!session || !hasCode(error, "UNAUTHENTICATED")) throw error;
    await renewSession(session);
    const renewed = storedSession();
    if (renewed?.userId !== session.userId) throw error;
    return post(document, variables, renewed.accessToken);
  }
}

/** @type {(document: string, variables?: Variables) => Promise<Api.Query>} */
export const query = request;

/** @type {(document: string, variables?: Variables) => Promise<MutationResults>} */
export const mutate = request;

/** @type {(document: string, variables?: Variables) => Promise<Api.Query & MutationResults>} */
export const asGuest = (document, variables = {}) => post(document, variables);

/** @param {string} refreshToken */
export async function resumeSession(refreshToken) {
  const { refreshSession } = await asGuest(
    gql`mutation Refresh($refreshToken: String!) {
      refreshSession(refreshToken: $refreshToken) { accessToken refreshToken user { id } }
    }`,
    { refreshToken },
  );
  storeSession(refreshSession);
}

const enqueue = oneAtATime();

/**
 * Replaces tokens that the server refused, or signs out when the session is over. A refresh token works once, so
 * renewals are queued across requests and tabs, and a later one uses the tokens of the first.
 * @param {import("./session.js").StoredSession} refused
 * @returns {Promise<void>}
 */
export async function renewSession(refused) {
  const isStillStored = () => storedSession()?.refreshToken === refused.refreshToken;
  async function renew() {
    if (!isStillStored()) return;
    try {
      await resumeSession(refused.refreshToken);
    } catch (error) {
      if (!hasCode(error, "UNAUTHENTICATED")) throw error;
      if (isStillStored()) forgetSession();
    }
  }
  // Web Locks exist only on HTTPS and loopback, and a lock can reach a tab before the other's new tokens do.
  // The server's grace period covers both: it gives the second tab the same refresh token as the first.
  return navigator.locks ? navigator.locks.request("rolegraph.session", renew) : enqueue(renew);
}

/**
 * The value of a field that is null when the record is gone or the caller may not read it.
 * @template Value
 * @param {Value | null | undefined} value
 * @returns {Value}
 */
export function found(value) {
  if (value != null) return value;
  throw new ApiError({
    message: t("This does not exist, or you may not see it."),
    extensions: { code: "NOT_FOUND" },
  });
}

/**
 * Reads every page of a list.
 * @template {{pageInfo: Api.PageInfo}} Page
 * @param {(after: string | null) => Promise<Page>} loadPage
 */
export async function allPages(loadPage) {
  const pages = [await loadPage(null)];
  for (let last = pages[0]; last.pageInfo.hasNextPage; pages.push(last)) last = await loadPage(last.pageInfo.endCursor);
  return pages;
}

/**
 * Presents a list that the API does not page as a connection.
 * @template Item
 * @param {Item[]} all
 * @param {{first: number, after: string | null}} paging
 * @returns {Connection<Item>}
 */
export function pageOf(all, { first, after }) {
  const start = Number(after) || 0;
  const end = start + first;
  const pageInfo = {
    hasNextPage: end < all.length,
    hasPreviousPage: start > 0,
    startCursor: null,
    endCursor: `${end}`,
  };
  return { nodes: all.slice(start, end), totalCount: all.length, pageInfo };
}

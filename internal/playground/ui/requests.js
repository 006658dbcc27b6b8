// Sends requests for both editors, with the token of the last sign-in made in this browser tab.

const tokenKey = "rolegraph.playground.token";

export const endpoint = document.querySelector("meta[name=graphql-endpoint]")?.getAttribute("content") ?? "";

/**
 * Adds the remembered token, unless the user typed an Authorization header.
 * @param {Record<string, string>} [typed]
 * @returns {Record<string, string>}
 */
export function withToken(typed = {}) {
  const token = sessionStorage.getItem(tokenKey);
  if (!token || new Headers(typed).has("Authorization")) return typed;
  return { ...typed, Authorization: `Bearer ${token}` };
}

/**
 * @param {{query: string, variables?: unknown, operationName?: string | null}} request
 * @param {Record<string, string>} [typedHeaders]
 * @returns {Promise<{data?: any, errors?: {message: string, extensions?: {code?: string}}[]}>}
 */
export async function send(request, typedHeaders) {
  const headers = new Headers(withToken(typedHeaders));
  headers.set("Content-Type", "application/json");
  const response = await fetch(endpoint, { method: "POST", headers, body: JSON.stringify(request) });
  const answer = await response.json();

  const token = (answer.data?.login ?? answer.data?.refreshSession)?.accessToken;
  if (token) sessionStorage.setItem(tokenKey, token);
  // An expired or revoked token would also block what a guest may do, such as loading the schema.
  else if (answer.data?.logout || answer.errors?.[0]?.extensions?.code === "UNAUTHENTICATED") {
    sessionStorage.removeItem(tokenKey);
  }
  return answer;
}

/** Drops the remembered token if it has run out since the page was last open. */
export async function checkToken() {
  if (sessionStorage.getItem(tokenKey)) await send({ query: "{ me { id } }" });
}

import { endpoint } from "../core/api.js";

/** @typedef {{query: string, variables?: unknown, operationName?: string | null}} Request */
/** @typedef {{message: string, locations?: {line: number, column: number}[], extensions?: {code?: string}}} Failure */
/** @typedef {{data?: any, errors?: Failure[]}} Answer */

/**
 * Unlike the console's client, this gives the answer as it came, errors included.
 * @param {Request} request
 * @param {string} [authorization]
 * @param {Record<string, string>} [otherHeaders]
 * @returns {Promise<Answer>}
 */
export async function post(request, authorization, otherHeaders) {
  const headers = new Headers(otherHeaders);
  headers.set("Content-Type", "application/json");
  if (authorization) headers.set("Authorization", authorization);
  const response = await fetch(endpoint, { method: "POST", headers, body: JSON.stringify(request) }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  return response.json().catch(() => {
    throw new Error(`The server's answer is not JSON (HTTP ${response.status}).`);
  });
}

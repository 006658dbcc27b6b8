import { h } from "../core/dom.js";
import { root } from "../core/session.js";
import { examples, variablesAfter } from "./examples.js";
import { send, subscribe } from "./requests.js";
import { noteHeaders, senderControl, showSender } from "./sender.js";

/** @import { Request } from "./post.js" */

/**
 * A subscription in the form that GraphiQL takes.
 * @param {Request} request
 * @param {Record<string, string>} [headers]
 */
const observable = (request, headers) => ({
  /** @param {{next: (answer: object) => void, error: (error: object) => void, complete: () => void}} observer */
  subscribe(observer) {
    let failed = false;
    const unsubscribe = subscribe(request, headers, {
      onOpen() {},
      onAnswer(answer) {
        failed = Boolean(answer.errors);
        observer.next(answer);
      },
      // The server's own error says more than the reason, which would replace it.
      onEnd: (message) => (failed ? observer.complete() : observer.error({ message })),
    });
    return { unsubscribe };
  },
});

/**
 * Renders GraphiQL with the properties that gqlgen chose, our examples and our way of sending requests.
 * @param {any} properties
 * @param {Element} container
 */
export function renderGraphiql(properties, container) {
  const { React, ReactDOM, GraphiQL } = /** @type {any} */ (window);
  const reactRoot = ReactDOM.createRoot(container);

  /**
   * @param {Request} request
   * @param {{headers?: Record<string, string>, documentAST?: any}} [options]
   */
  async function fetcher(request, { headers, documentAST } = {}) {
    const operation = documentAST && GraphiQL.GraphQL.getOperationAST(documentAST, request.operationName);
    if (operation?.operation === "subscription") return observable(request, headers);
    const { answer } = await send(request, headers);
    const variables = variablesAfter(request.operationName, answer.data);
    if (variables) render({ variables });
    return answer;
  }

  /** @param {object} [extra] */
  function render(extra) {
    const ours = {
      fetcher,
      defaultTabs: examples.map(({ query }) => ({ query })),
      defaultEditorToolsVisibility: "variables",
      forcedTheme: document.documentElement.dataset.theme || "system",
      onEditHeaders: noteHeaders,
      // A pasted token should not outlive the tab.
      shouldPersistHeaders: false,
    };
    reactRoot.render(React.createElement(GraphiQL, { ...properties, ...ours, ...extra }));
  }

  /** @type {(path: string, text: string) => Node} */
  const link = (path, text) => h("a", { href: new URL(path, root).href }, text);
  const logo = h("img", { src: new URL("logo.svg", root).href, alt: "", width: 24, height: 24 });
  const links = h(
    "nav",
    { "aria-label": "Other pages" },
    link("playground/plain", "Built-in editor"),
    link("", "Console"),
  );
  container.before(h("header.top", {}, h("h1", {}, logo, "Playground"), senderControl, links));
  document.documentElement.lang = "en";
  new MutationObserver(() => render()).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  render();
  showSender();
}

// Runs ahead of the CDN's scripts in gqlgen's page. A classic script, because a module would wait for them.
(() => {
  const cdnTimeoutMs = 5000;
  const plainEditor = new URL("plain", /** @type {HTMLScriptElement} */ (document.currentScript).src);
  const fallBack = () => location.replace(plainEditor);
  const deadline = setTimeout(fallBack, cdnTimeoutMs);

  // Load and error events do not bubble, so they are caught on their way down.
  document.addEventListener(
    "error",
    ({ target }) => {
      if (target instanceof HTMLScriptElement || (target instanceof HTMLLinkElement && target.rel === "stylesheet")) {
        fallBack();
      }
    },
    true,
  );

  document.addEventListener(
    "load",
    () => {
      const { ReactDOM, GraphiQL } = /** @type {any} */ (window);
      if (!ReactDOM || !GraphiQL) return;
      // gqlgen's own script is about to render GraphiQL. Take that call over to add the examples.
      ReactDOM.render = async (/** @type {any} */ element, /** @type {Element} */ container) => {
        clearTimeout(deadline);
        const { renderGraphiql } = await import("./graphiql.js");
        renderGraphiql(element.props, container);
      };
    },
    true,
  );
})();

// A classic script runs before the first paint, so a dark theme does not start with a white flash.
(() => {
  function followConsole() {
    document.documentElement.dataset.theme = localStorage.getItem("rolegraph.theme") ?? "";
  }
  followConsole();
  addEventListener("storage", followConsole);
})();

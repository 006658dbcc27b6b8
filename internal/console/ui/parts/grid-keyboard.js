const rowsPerPage = 10;

/**
 * Makes a grid one stop for the Tab key, and moves between its controls with the arrow keys, Home, End, Page Up and
 * Page Down. Call `keepReachable` after hiding rows.
 * @param {HTMLElement} grid
 */
export function gridKeyboard(grid) {
  /** @type {HTMLElement | undefined} */
  let stop;
  const visibleRows = () => [...grid.querySelectorAll("[role=row]:not([hidden]):has(button:enabled, input)")];
  /** @param {Element} row */
  const controlsIn = (row) => /** @type {HTMLElement[]} */ ([...row.querySelectorAll("button:enabled, input")]);

  /** @param {HTMLElement} control */
  function setStop(control) {
    if (stop) stop.tabIndex = -1;
    stop = control;
    stop.tabIndex = 0;
  }

  /**
   * @param {HTMLElement} from
   * @param {KeyboardEvent} event
   */
  function destination(from, { key, ctrlKey }) {
    const row = /** @type {Element} */ (from.closest("[role=row]"));
    const controls = controlsIn(row);
    const place = controls.indexOf(from);
    const along = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: controls.length - 1 }[key];
    if (along !== undefined && !ctrlKey) return controls[along] ?? from;

    const step = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -rowsPerPage,
      PageDown: rowsPerPage,
      Home: -Infinity,
      End: Infinity,
    }[key];
    if (!step) return undefined;
    const rows = visibleRows();
    const target = rows[Math.max(0, Math.min(rows.indexOf(row) + step, rows.length - 1))];
    const boxes = target.querySelectorAll("input");
    // Columns are counted in boxes, because only some rows start with a button.
    const column = [...row.querySelectorAll("input")].indexOf(/** @type {HTMLInputElement} */ (from));
    return boxes[Math.max(0, Math.min(column, boxes.length - 1))] ?? controlsIn(target)[0];
  }

  grid.addEventListener("focusin", ({ target }) => setStop(/** @type {HTMLElement} */ (target)));
  grid.addEventListener("keydown", (event) => {
    const to = !event.altKey && !event.metaKey && destination(/** @type {HTMLElement} */ (event.target), event);
    if (!to) return;
    event.preventDefault();
    to.focus({ preventScroll: true });
    if (to.closest("[role=columnheader]"))
      grid.firstElementChild?.nextElementSibling?.scrollIntoView({ block: "nearest" });
    else to.closest("[role=row]")?.scrollIntoView({ block: "nearest" });
  });

  function keepReachable() {
    if (!stop || stop.closest("[hidden], :disabled")) setStop(controlsIn(visibleRows()[0])[0]);
  }
  return { keepReachable };
}

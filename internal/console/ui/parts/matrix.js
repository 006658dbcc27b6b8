// What all matrices share: the draft, the save bar, the preview, and recovery from a conflict.

import { may } from "../core/account.js";
import { gql, hasCode, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { plural, t } from "../core/messages.js";
import { markUnsaved } from "../core/router.js";
import { latestOnly } from "../core/timing.js";
import { updatedBy } from "../core/updates.js";
import { reviewChange, showSaved } from "./changes.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { Draft } from "./draft.js";
import { notice } from "./feedback.js";
import { changeChips } from "./labels.js";

/** @typedef {{ticked: boolean, row: string, name: string}} Box `row` and `name` describe it in a list of changes. */
/** @typedef {{version: number, boxes: Map<string, Box>}} Snapshot */
/** @typedef {{element: HTMLElement, refresh: () => void}} Grid `refresh` brings the ticks in line with the draft. */

/** @param {Snapshot} snapshot */
const tickedIn = ({ boxes }) => [...boxes].filter(([, box]) => box.ticked).map(([key]) => key);

/**
 * @param {Map<string, boolean>} changes
 * @param {Map<string, Box>} boxes
 */
function changeList(changes, boxes) {
  const described = [...changes].flatMap(([key, ticked]) => {
    const box = boxes.get(key);
    return box ? [{ ...box, ticked }] : [];
  });
  const rows = [...Map.groupBy(described, (box) => box.row)].map(([row, own]) => {
    /** @param {boolean} ticked */
    const names = (ticked) => own.filter((box) => box.ticked === ticked).map((box) => box.name);
    return h("li", {}, h("span", {}, row), changeChips(names(true), names(false)));
  });
  return h("ul.edits", { tabindex: rows.length > 4 && 0 }, rows);
}

/** @param {string} entityId */
async function lastChangeTo(entityId) {
  if (!may("read", "history")) return undefined;
  const { history } = await query(
    gql`query LastChange($entityId: ID) { history(filter: { entityId: $entityId }, first: 1) { nodes { actor at } } }`,
    { entityId },
  );
  return history.nodes.at(0);
}

/**
 * @template {Snapshot} Loaded
 * @param {object} options
 * @param {string} options.recordId The record whose version guards the matrix.
 * @param {() => Promise<Loaded>} options.load
 * @param {(snapshot: Loaded, draft: Draft, onEdit: () => void) => Grid} options.draw
 * @param {(snapshot: Loaded, draft: Draft) => import("./changes.js").Change} options.change
 * @param {string} [options.caveat] What the review cannot show.
 */
export async function matrixEditor({ recordId, load, draw, change, caveat }) {
  let snapshot = await load();
  const draft = new Draft(tickedIn(snapshot));
  const startRequest = latestOnly();
  let grid = draw(snapshot, draft, showEdits);
  const count = h("span", { role: "status" });
  const review = button({ label: t("Review and save"), kind: "primary", run: reviewAndSave });
  const bar = h(
    "div.save-bar",
    { hidden: true },
    count,
    button({ label: t("Discard"), kind: "quiet", run: discard }),
    review,
  );
  const element = h("div.matrix", { onkeydown: saveOnShortcut, tabindex: -1 }, grid.element, bar);

  function showEdits() {
    grid.refresh();
    bar.hidden = draft.edits.size === 0;
    markUnsaved(element, !bar.hidden);
    fill(count, plural(draft.edits.size, "{count} unsaved change", "{count} unsaved changes"));
  }

  function discard() {
    draft.edits.clear();
    showEdits();
    element.focus({ preventScroll: true });
  }

  /** @param {KeyboardEvent} event */
  function saveOnShortcut(event) {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (!bar.hidden) review.click();
  }

  /** Takes in the server's present state, keeps the edits, and returns what changed on the server. */
  async function catchUp() {
    const before = snapshot;
    const isLatest = startRequest();
    const fresh = await load();
    if (!isLatest()) return { changes: new Map(), boxes: before.boxes };
    snapshot = fresh;
    const changes = draft.rebase(tickedIn(snapshot), (box) => snapshot.boxes.has(box));
    const hadFocus = element.contains(document.activeElement);
    const scrolled = scrollY;
    const old = grid.element;
    grid = draw(snapshot, draft, showEdits);
    old.replaceWith(grid.element);
    showEdits();
    scrollTo(0, scrolled);
    if (hadFocus) element.focus({ preventScroll: true });
    return { changes, boxes: new Map([...before.boxes, ...snapshot.boxes]) };
  }

  async function reviewAndSave() {
    const reviewed = new Map(draft.edits);
    const edits = h("div", {}, h("h3", {}, t("Your changes")), changeList(draft.edits, snapshot.boxes));
    const question = {
      title: t("Review changes"),
      confirmLabel: t("Save changes"),
      intro: [edits, caveat && notice("warn", caveat)],
    };
    try {
      const saved = await reviewChange(change(snapshot, draft), question);
      if (!saved) return;
      // This comes before reloading the matrix, which fails if the user has just removed their own right to read it.
      draft.accept(reviewed);
      element.focus({ preventScroll: true });
      showEdits();
      await showSaved(saved, t("Your changes were saved."));
    } catch (error) {
      if (!hasCode(error, "CONFLICT")) throw error;
      if (await explainConflict()) await reviewAndSave();
    }
  }

  async function explainConflict() {
    const [{ changes, boxes }, last] = await Promise.all([catchUp(), lastChangeTo(recordId)]);
    const who = last
      ? t("The last change was by {actor}, {time}.", { actor: last.actor, time: formatDateTime(last.at) })
      : "";
    const hasEdits = draft.edits.size > 0;
    const yours = hasEdits ? t("Your edits are kept, on top of theirs.") : t("That already covers all your edits.");
    return openDialog({
      title: t("Someone else saved first"),
      body: [
        h("p", {}, [who, t("Nothing of yours was saved yet."), yours].join(" ")),
        changes.size > 0
          ? h("div", {}, h("h3", {}, t("Their changes")), changeList(changes, boxes))
          : h("p.muted", {}, t("They changed another part of this record, and none of these boxes.")),
      ],
      confirmLabel: hasEdits ? t("Review again") : undefined,
      cancelLabel: hasEdits ? t("Keep editing") : t("Close"),
    });
  }

  showEdits();
  return updatedBy(element, catchUp);
}

export function lockedBoxLegend() {
  return h("span.row", {}, h("span.locked-box", { "aria-hidden": "true" }), t("You cannot change these"));
}

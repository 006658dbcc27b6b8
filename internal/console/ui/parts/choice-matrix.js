// A matrix of one column: the groups of a user, the roles of a group, and the like.
import { fill, h } from "../core/dom.js";
import { formatNumber, matches, plural } from "../core/format.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { button, searchBox, segmented } from "./controls.js";
import { emptyState } from "./feedback.js";
import { previewAndApply } from "./impact.js";
import { badge, kindTile, ownerName } from "./labels.js";
import { matrixEditor } from "./matrix.js";

/**
 * @typedef {object} Choice
 * @property {string} id
 * @property {string} name
 * @property {string} description
 * @property {string} owner
 * @property {boolean} checked
 * @property {boolean} editable
 * @property {Node | false} [note]
 */
/** @typedef {{ids: string[], among: string[], version: number}} Save */

const rowsPerBatch = 200;

/**
 * @param {{role: Api.Role, checked: boolean, editable: boolean}} box
 * @returns {Choice}
 */
export function roleChoice({ role, checked, editable }) {
  return { id: role.id, name: role.code, description: role.description, owner: ownerName(role), checked, editable };
}

/**
 * @param {{group: Api.UserGroup, checked: boolean, editable: boolean}} box
 * @returns {Choice}
 */
export function groupChoice({ group, checked, editable }) {
  const note = group.kind !== "MANUAL" && badge("Automatic");
  return {
    id: group.id,
    name: group.name,
    description: group.description,
    owner: ownerName(group),
    checked,
    editable,
    note,
  };
}

/**
 * The usual way to save a choice matrix: a dry run first.
 * @param {string} document Takes `$id`, `$ids`, `$among`, `$version`, `$dryRun` and `$after`.
 * @param {string} id
 * @returns {(save: Save, edits: HTMLElement) => Promise<boolean>}
 */
export function saveWithPreview(document, id) {
  return (save, intro) =>
    previewAndApply({
      title: "Review changes",
      confirmLabel: "Save changes",
      intro,
      document,
      variables: { id, ...save },
    });
}

/**
 * @param {object} options
 * @param {string} options.recordId
 * @param {"role" | "group"} options.noun
 * @param {string} options.lead
 * @param {() => Promise<{version: number, choices: Choice[]}>} options.load
 * @param {(save: Save, edits: HTMLElement) => Promise<boolean>} options.save
 */
export function choiceMatrix({ recordId, noun, lead, load, save }) {
  return matrixEditor({
    recordId,
    async load() {
      const { version, choices } = await load();
      const row = noun === "role" ? "Roles" : "Groups";
      return {
        version,
        choices,
        boxes: new Map(choices.map(({ id, name, checked }) => [id, { ticked: checked, row, name }])),
      };
    },
    draw: ({ choices }, draft, onEdit) => choiceList(noun, lead, choices, draft, onEdit),
    save({ version }, draft, edits) {
      const among = [...draft.edits.keys()];
      return save({ among, ids: among.filter((id) => draft.has(id)), version }, edits);
    },
  });
}

/**
 * @param {"role" | "group"} noun
 * @param {string} lead
 * @param {Choice[]} choices
 * @param {import("./draft.js").Draft} draft
 * @param {() => void} onEdit
 * @returns {import("./matrix.js").Grid}
 */
function choiceList(noun, lead, choices, draft, onEdit) {
  const { params } = currentRoute();
  let show = params.get("show") ?? "";
  let limit = rowsPerBatch;
  const body = h("div");
  const count = h("span");
  const more = button({ label: "Show more", run: () => drawRows(limit + rowsPerBatch) });
  const search = searchBox(`Filter ${noun}s`, params.get("search") ?? "", () => filter(show));

  /** @param {string} wanted */
  function filter(wanted) {
    show = wanted;
    rememberParams({ search: search.input.value, show });
    drawRows(rowsPerBatch);
  }

  /** @param {Choice} choice */
  function row({ id, name, description, owner, editable, note }) {
    const input = h("input", { type: "checkbox", value: id, disabled: !editable, "aria-label": name });
    input.addEventListener("change", () => {
      draft.set(id, input.checked);
      onEdit();
    });
    const words = h(
      "span.identity",
      {},
      kindTile(`${noun}s`),
      h("span", {}, h("strong", {}, name), h("small", {}, description)),
    );
    return h(
      "li",
      {},
      h("label", { title: !editable && "You cannot change this one" }, input, words, note, h("small.owner", {}, owner)),
    );
  }

  /** @param {number} most */
  function drawRows(most) {
    limit = most;
    const wanted = choices.filter(
      ({ id, name, description, checked }) =>
        matches(search.input.value, name, description) && (!show || checked || draft.has(id)),
    );
    more.hidden = wanted.length <= limit;
    fill(
      body,
      wanted.length > 0
        ? h("ul.choices", {}, wanted.slice(0, limit).map(row))
        : emptyState("search", `No ${noun}s to show`),
    );
    refresh();
  }

  function refresh() {
    for (const input of body.querySelectorAll("input")) {
      input.checked = draft.has(input.value);
      input.classList.toggle("edited", draft.edits.has(input.value));
    }
    fill(
      count,
      `${formatNumber(choices.filter(({ id }) => draft.has(id)).length)} of ${plural(choices.length, noun)} ticked`,
    );
  }

  drawRows(limit);
  const views = [
    { value: "", label: "All" },
    { value: "ticked", label: "Ticked" },
  ];
  const toolbar = h(
    "div.toolbar",
    {},
    search.element,
    segmented("Show", views, show, filter),
    h("p.hint.push", {}, lead),
  );
  return { element: h("div.card", {}, toolbar, body, h("div.list-foot", {}, count, more)), refresh };
}

// A matrix of one column: the groups of a user, the roles of a group, and the like.

import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { matches } from "../core/text.js";
import { button, searchBox, segmented } from "./controls.js";
import { emptyState } from "./feedback.js";
import { badge, kindTile, ownerName } from "./labels.js";
import { lockedBoxLegend, matrixEditor } from "./matrix.js";
import { groupCount, roleCount } from "./words.js";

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
  const note = group.kind !== "MANUAL" && badge(t("Automatic"));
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
 * @param {object} options
 * @param {string} options.recordId
 * @param {"role" | "group"} options.noun
 * @param {string} options.lead
 * @param {() => Promise<{version: number, choices: Choice[]}>} options.load
 * @param {string} options.document Takes `$id`, `$ids`, `$among` and `$version`.
 * @param {string} [options.caveat]
 */
export function choiceMatrix({ recordId, noun, lead, load, document, caveat }) {
  return matrixEditor({
    recordId,
    caveat,
    async load() {
      const { version, choices } = await load();
      const row = noun === "role" ? t("Roles") : t("Groups");
      return {
        version,
        choices,
        boxes: new Map(choices.map(({ id, name, checked }) => [id, { ticked: checked, row, name }])),
      };
    },
    draw: ({ choices }, draft, onEdit) => choiceList(noun, lead, choices, draft, onEdit),
    change({ version }, draft) {
      const among = [...draft.edits.keys()];
      return { document, variables: { id: recordId, among, ids: among.filter((id) => draft.has(id)), version } };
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
  const more = button({ label: t("Show more"), run: () => drawRows(limit + rowsPerBatch) });
  const search = searchBox(noun === "role" ? t("Filter roles") : t("Filter groups"), params.get("search") ?? "", () =>
    filter(show),
  );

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
      h(
        "label",
        { title: !editable && t("You cannot change this one") },
        input,
        words,
        note,
        h("small.owner", {}, owner),
      ),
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
        : emptyState("search", t("Nothing matches")),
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
      t("{ticked} of {total} ticked", {
        ticked: choices.filter(({ id }) => draft.has(id)).length,
        total: (noun === "role" ? roleCount : groupCount)(choices.length),
      }),
    );
  }

  drawRows(limit);
  const views = [
    { value: "", label: t("All") },
    { value: "ticked", label: t("Ticked") },
  ];
  const toolbar = h(
    "div.toolbar",
    {},
    search.element,
    segmented(t("Show"), views, show, filter),
    h("p.hint.push", {}, lead),
  );
  return {
    element: h(
      "div.card",
      {},
      toolbar,
      body,
      h("div.list-foot", {}, count, choices.some(({ editable }) => !editable) && lockedBoxLegend(), more),
    ),
    refresh,
  };
}

import { h } from "../core/dom.js";
import { endOfDay, startOfDay } from "../core/format.js";
import { t } from "../core/messages.js";
import { currentRoute, href, navigate } from "../core/router.js";
import { loadRevision } from "../parts/change-words.js";
import { searchBox } from "../parts/controls.js";
import { historyList, undoButton } from "../parts/history-list.js";
import { icon } from "../parts/icons.js";
import { page } from "../parts/page.js";

/** @param {import("../core/router.js").Params} changes */
function addressWith(changes) {
  return href("/history", { ...Object.fromEntries(currentRoute().params), ...changes, after: null });
}

/** @param {URLSearchParams} params */
export async function historyView(params) {
  const { actor, from, to, revision, entityId } = Object.fromEntries(params);
  const who = searchBox(t("Changed by (login name)"), actor ?? "", () => {});
  const [first, last] = [from, to].map((value) => h("input.input", { type: "date", max: "9999-12-30", value }));

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    navigate(addressWith({ actor: who.input.value.trim(), from: first.value, to: last.value }));
  }

  /** @type {(name: string, label: string) => Node} */
  const removable = (name, label) =>
    h("a.chip", { href: addressWith({ [name]: null }), title: t("Remove this filter") }, label, icon("close"));

  const filters = h(
    "form.row.history-filters",
    { onsubmit },
    who.element,
    h("label.row.muted", {}, t("From"), first),
    h("label.row.muted", {}, t("To"), last),
    h("button.button", {}, t("Filter")),
    revision && removable("revision", t("Revision {revision}", { revision })),
    entityId && removable("entityId", t("One record")),
  );
  // The inputs have dropped a date from the address that is not one.
  const period = {
    from: first.value ? startOfDay(first.value) : null,
    to: last.value ? endOfDay(last.value) : null,
  };
  const set = revision && (await loadRevision(revision));
  return page(
    {
      title: t("History"),
      lead: t("Who changed what, with the state before and after."),
      actions: set && undoButton(set),
    },
    historyList({ actor, revision, entityId, ...period }, filters),
  );
}

// The frame of a page: its heading, tabs and cards.

import { found } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { asyncPart } from "./feedback.js";
import { icon } from "./icons.js";

/** @import { Content } from "../core/dom.js" */

/**
 * @typedef {object} Heading
 * @property {string} title
 * @property {Content} [lead]
 * @property {Content} [actions]
 * @property {Content} [badges]
 * @property {Node} [picture]
 * @property {{label: string, address: string}} [parent]
 */

/** @param {Heading} heading */
function pageHead({ title, lead, actions, badges, picture, parent }) {
  const words = h("div.page-title", {}, h("div.row", {}, h("h1", {}, title), badges), lead && h("p", {}, lead));
  return [
    parent && h("a.back", { href: parent.address }, icon("left"), parent.label),
    h("div.page-head", {}, picture, words, h("div.row", {}, actions)),
  ];
}

/**
 * @param {Heading} heading
 * @param {...Content} content
 */
export function page(heading, ...content) {
  return h("div.page.stack", {}, pageHead(heading), ...content);
}

/**
 * A page whose heading follows its record.
 * @template Item
 * @param {import("../core/updates.js").Watched<Item>} record
 * @param {(item: Item) => Heading} heading
 * @param {...Content} content
 */
export function recordPage(record, heading, ...content) {
  return h(
    "div.page.stack",
    {},
    record.part((item) => pageHead(heading(item))),
    ...content,
  );
}

/**
 * Links to the parts of a record's page, followed by the part that the address names.
 * @param {string} path
 * @param {string | undefined} current
 * @param {({key: string, label: string, load: () => Promise<Content>} | false)[]} offered
 */
export function tabs(path, current, offered) {
  const all = offered.filter((tab) => tab !== false);
  const open = found(current ? all.find(({ key }) => key === current) : all[0]);
  const links = all.map((tab) =>
    h(
      "a",
      { href: href(tab === all[0] ? path : `${path}/${tab.key}`), "aria-current": tab === open && "page" },
      tab.label,
    ),
  );
  return [all.length > 1 && h("nav.tabs", { "aria-label": t("Sections") }, links), asyncPart(open.load)];
}

/**
 * @param {{title: string, lead?: Content, action?: Content}} heading
 * @param {...Content} content
 */
export function card({ title, lead, action }, ...content) {
  const words = h("div", {}, h("h2", {}, title), lead && h("p.hint", {}, lead));
  return h("section.card", { "aria-label": title }, h("div.card-head", {}, words, action), ...content);
}

/**
 * The lines of a card, each with its parts spread from left to right.
 * @param {import("../core/dom.js").Leaf[][]} items
 * @param {string} whenEmpty
 */
export function lines(items, whenEmpty) {
  if (items.length === 0) return h("p.card-empty", {}, whenEmpty);
  return h(
    "ul.lines",
    {},
    items.map((parts) => h("li", {}, parts)),
  );
}

/** @param {[string, Content][]} pairs Those without a value are left out. */
export function facts(pairs) {
  const items = pairs.map(([term, value]) => Boolean(value) && h("div", {}, h("dt", {}, term), h("dd", {}, value)));
  return h("dl.facts", {}, items);
}

/**
 * @param {Content} main
 * @param {Content} side
 */
export function columns(main, side) {
  return h("div.columns", {}, h("div.stack", {}, main), h("div.stack", {}, side));
}

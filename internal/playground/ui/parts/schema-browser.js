import { fill, h } from "../../core/dom.js";
import { bareName, ownTypes } from "../language/schema.js";
import { searchSchema } from "../language/search.js";
import { prose } from "./code.js";

/** @import { Member, Schema, Type } from "../language/schema.js" */
/** @typedef {{search?: string, type?: string, member?: string, scrollTop?: number, link?: number}} Place */

const maxResults = 60;
/** @type {Record<string, string>} */
const keywords = {
  OBJECT: "type",
  INTERFACE: "interface",
  UNION: "union",
  INPUT_OBJECT: "input",
  ENUM: "enum",
  SCALAR: "scalar",
};

/** @param {Schema} schema */
export function schemaBrowser(schema) {
  /** @type {Place[]} The last one is shown. */
  const places = [{}];
  const here = () => places[places.length - 1];
  const page = h("div.schema-page", { tabindex: 0, role: "group", "aria-label": "Documentation" });
  const count = h("span.unseen", { role: "status" });
  const back = h("button.button.quiet", { onclick: goBack }, "Back");
  const search = h("input.input", {
    type: "search",
    placeholder: "Search the schema",
    "aria-label": "Search the schema",
    spellcheck: "false",
    oninput() {
      if (here().search !== undefined) places.pop();
      if (search.value) places.push({ search: search.value });
      draw();
    },
    onkeydown(event) {
      if (event.key !== "Enter" && event.key !== "ArrowDown") return;
      event.preventDefault();
      page.querySelector("button")?.focus();
    },
  });
  const links = () => [...page.querySelectorAll("button")];

  /** @type {(place: Place, from: HTMLButtonElement) => void} */
  function go(place, from) {
    Object.assign(here(), { scrollTop: page.scrollTop, link: links().indexOf(from) });
    places.push(place);
    draw();
    /** @type {HTMLElement | null} */ (page.querySelector(".wanted") ?? page.querySelector("h3"))?.focus();
  }

  function goBack() {
    places.pop();
    draw();
    (links()[here().link ?? -1] ?? search).focus({ preventScroll: true });
  }

  function draw() {
    const { search: words = "", type = "", member, scrollTop = 0 } = here();
    const found = schema.types.get(type);
    if (search.value !== words) search.value = words;
    back.disabled = places.length === 1;
    fill(count);
    if (words.trim()) fill(page, ...results(words));
    else fill(page, ...(found ? typePage(found, member) : overview()));
    page.scrollTop = scrollTop;
  }

  /** @type {(place: Place, className: string, text: string) => Node} */
  const link = (place, className, text) =>
    h("button.link", { class: className, onclick: (event) => go(place, event.currentTarget) }, text);

  /** @param {string} written A type, with its brackets and exclamation marks. */
  function typeLink(written) {
    const type = bareName(written);
    const [before, after] = written.split(type);
    return h("span.reference", {}, before, link({ type }, "as-type", type), after);
  }

  /** @type {(member: Member, name: Node) => Node} */
  const signature = ({ type, defaultValue }, name) =>
    h("div.signature", {}, name, type && [": ", typeLink(type)], defaultValue && ` = ${defaultValue}`);

  /** @type {(member: Member, className: string, isWanted?: boolean) => Node} */
  function entry(member, className, isWanted) {
    const args = member.args.map((argument) => entry(argument, "as-argument"));
    return h(
      "li",
      isWanted ? { class: "wanted", tabindex: -1 } : {},
      signature(member, h("span", { class: className }, member.name)),
      prose(member.description),
      args.length > 0 && h("ul.arguments", { "aria-label": `Arguments of ${member.name}` }, args),
    );
  }

  /** @type {(heading: string, names: string[]) => Node[]} */
  function typeList(heading, names) {
    const items = names.map((name) => h("li.signature", {}, typeLink(name)));
    return names.length > 0 ? [h("h4", {}, heading), h("ul.names", {}, items)] : [];
  }

  function overview() {
    const roots = [...schema.roots].map(([kind, { name }]) =>
      h("li.signature", {}, h("span.as-keyword", {}, kind), ": ", typeLink(name)),
    );
    const directives = schema.directives
      .filter(({ locations }) => locations?.some((location) => /^(QUERY|MUTATION|SUBSCRIPTION|FIELD)$/.test(location)))
      .map((directive) => entry({ ...directive, name: `@${directive.name}` }, "as-keyword"));
    const names = ownTypes(schema).map(({ name }) => name);
    return [
      [h("h3", {}, "Operations"), h("ul.entries", {}, roots)],
      [h("h4", {}, "Directives"), h("ul.entries", {}, directives)],
      typeList("Types", names),
    ];
  }

  /** @type {(type: Type, wanted?: string) => (Node | Node[])[]} */
  function typePage(type, wanted) {
    const members = type.members.map((member) => entry(member, "as-field", member.name === wanted));
    return [
      h("h3.signature", { tabindex: -1 }, h("span.as-keyword", {}, keywords[type.kind]), ` ${type.name}`),
      prose(type.description),
      typeList("Implements", type.interfaces),
      typeList("Possible types", type.possibleTypes),
      members.length > 0 ? [h("h4", {}, type.kind === "ENUM" ? "Values" : "Fields"), h("ul.entries", {}, members)] : [],
    ];
  }

  /** @param {string} words */
  function results(words) {
    const found = searchSchema(schema, words);
    const items = found.slice(0, maxResults).map(({ label, type, member, item }) => {
      const name = link({ type, member }, member ? "as-field" : "as-type", label);
      return h(
        "li",
        {},
        "args" in item ? signature(item, name) : h("div.signature", {}, name),
        prose(item.description)[0],
      );
    });
    const total = found.length === 1 ? "1 match" : `${found.length || "No"} matches`;
    count.textContent = found.length > maxResults ? `The first ${maxResults} of ${total}` : total;
    return [h("h3", {}, count.textContent), h("ul.entries", {}, items)];
  }

  draw();
  return [h("div.schema-tools", {}, search, back, count), page];
}

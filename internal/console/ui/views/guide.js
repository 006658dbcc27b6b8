// Leads a new administrator to the first explained decision on their own data. The data says which steps are done.

import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { href, navigate } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button, iconButton } from "../parts/controls.js";
import { icon } from "../parts/icons.js";
import { grantedNames, identity } from "../parts/labels.js";
import { card } from "../parts/page.js";
import { createRecord } from "../parts/records.js";

const readObjects = gql`query GuideObjects {
  aclObjectTypes {
    name
    objects(builtIn: false, orderBy: NEWEST, first: 10) {
      nodes {
        id code organization { id }
        entries(first: 3) { nodes { read write create delete administer actions role { id code builtIn organization { id name } } } }
      }
    }
  }
}`;

const readHolders = gql`query GuideHolders($id: ID) { role(id: $id) { users(orderBy: NEWEST, first: 3) { nodes { code builtIn enabled } } } }`;

/** @typedef {{type?: string, object?: Api.AclObject, entry?: Api.AclEntry, user?: string}} Progress */

const storageKey = () => `rolegraph.guide.${me.id}`;

/** @returns {Promise<Progress>} */
async function loadProgress() {
  const { aclObjectTypes } = await query(readObjects);
  const objects = aclObjectTypes.flatMap(({ name, objects }) =>
    (objects?.nodes ?? []).map((object) => ({ type: name, object })),
  );
  const granted = objects.flatMap((each) =>
    (each.object.entries?.nodes ?? []).filter(({ role }) => !role.builtIn).map((entry) => ({ ...each, entry })),
  );
  for (const each of granted.slice(0, 5)) {
    const { role } = await query(readHolders, { id: each.entry.role.id });
    const holder = role?.users?.nodes.find(({ builtIn, enabled }) => enabled && !builtIn);
    if (holder) return { ...each, user: holder.code };
  }
  return granted.at(0) ?? objects.at(0) ?? {};
}

/** @param {Api.AclObject} object */
function createReader(object) {
  const document = gql`mutation CreateReader($input: CreateRoleInput!, $code: ID!, $objectId: ID!) {
    createRole(input: $input) { id name: code }
    saveAclMatrix(roleId: $code, rows: [{ objectId: $objectId, read: true }]) { __typename }
  }`;
  const owner = object.organization ? { organizationId: object.organization.id } : { shared: me.globalSupervisor };
  return createRecord({
    title: t("New role"),
    confirmLabel: t("Create role"),
    intro: t("It may read {object}. You can tick more under Permissions.", { object: object.code }),
    fields: [{ name: "code", label: t("Code"), required: true }],
    change: ({ code }) => ({ document, variables: { input: { code, ...owner }, code, objectId: object.id } }),
  });
}

/**
 * @param {Progress} progress
 * @param {() => void} close
 * @returns {{text: string, result?: string, action?: import("../parts/controls.js").Action | false}[]}
 */
function stepsFor({ type, object, entry, user }, close) {
  function explain() {
    close();
    navigate(href("/check", { user, type, object: object?.code, permission: entry && grantedNames(entry)[0] }));
  }
  return [
    {
      text: t("Add a page of your application"),
      result: object?.code,
      action: may("create", "objects") && {
        label: t("New object"),
        run: async () => (await import("./object.js")).createObject("Page", { stay: true }),
      },
    },
    {
      text: t("Make a role that may use it"),
      result: entry?.role.code,
      action: may("create", "roles") &&
        may("write", "entries") && { label: t("New role"), run: () => createReader(found(object)) },
    },
    {
      text: t("Give someone that role"),
      result: user,
      action: may("create", "users") && {
        label: t("New user"),
        run: async () => (await import("./user-form.js")).createUser({ role: entry?.role, stay: true }),
      },
    },
    { text: t("See why they have access"), action: { label: t("Explain it"), run: explain } },
  ];
}

export async function guideCard() {
  const maySee = /** @type {const} */ (["objects", "entries", "roles", "users", "checks"]).every((guard) =>
    may("read", guard),
  );
  if (!maySee || localStorage.getItem(storageKey())) return null;
  function close() {
    localStorage.setItem(storageKey(), "closed");
    element.remove();
  }
  const element = (await watch(loadProgress)).part((progress) => {
    const steps = stepsFor(progress, close);
    const next = found(steps.find(({ result }) => !result));
    if (!next.action) return null;
    const action = button({ ...next.action, kind: "primary" });
    const items = steps.map((step, index) =>
      h(
        "li",
        { "aria-current": step === next && "step" },
        identity(
          h("span.tile", { class: step.result && "good" }, step.result ? icon("check") : index + 1),
          step.text,
          step.result,
        ),
        step === next && action,
      ),
    );
    const lead = rich("Or {import} that you already have.", {
      import: h("a", { href: href("/files") }, t("import the spreadsheets")),
    });
    const heading = {
      title: t("Your first decision"),
      lead: !progress.user && lead,
      action: iconButton("close", t("Close the guide"), close),
    };
    return card(heading, h("ol.steps", {}, items));
  });
  return element;
}

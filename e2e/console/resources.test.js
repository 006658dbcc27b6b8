import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { inspect } from "../support/appearance.js";
import { withoutBrowser } from "../support/browser.js";
import {
  box,
  confirm,
  confirmEffect,
  dialog,
  effect,
  fillIn,
  pick,
  press,
  pressInMenu,
  region,
  see,
  seeHeading,
  settled,
  useConsole,
  visit,
} from "../support/console.js";

const markup = '<img src=x onerror="alert(1)"> & <b>Q3</b>';
const link = (page, name) => page.getByRole("link", { name, exact: true });
const treeNames = (page) => page.locator(".tree-row a").allTextContents();
const graphNodes = (page) => page.getByRole("list", { name: "Path from user to object" }).getByRole("listitem");

describe("resources in the console", { skip: withoutBrowser }, () => {
  const app = useConsole();
  const ref = (object, key) => `{ object: "${object}", key: "${key}", organizationId: "alder_freight" }`;
  const pathOf = async (object, key) =>
    `/resources/${(await app.graphql(`{ resource(ref: ${ref(object, key)}) { id } }`)).resource.id}`;
  const put = (resources) =>
    app.graphql("mutation ($resources: [ResourceInput!]!) { putResources(resources: $resources) { id } }", {
      resources,
    });
  const can = async (user, permission, key) =>
    (await app.graphql(`{ can(user: "${user}", permission: "${permission}", object: "Document", resource: "${key}") }`))
      .can;

  test("an ordinary user creates and shares a document, which a colleague sees until it is taken away", async () => {
    const { page } = await app.open("/", "liam.novak");
    const { page: colleague } = await app.open("/", "tomas.berg");
    await link(page, "Harbour tender").click();
    await press(page, "New inside");
    const form = dialog(page, "New resource");
    await form.getByLabel("Object").selectOption("Document");
    await fillIn(form, { Name: markup, Key: "price-list" });
    await press(form, "Create resource");
    await see(form, "This key is in use.");
    await fillIn(form, { Key: "q3" });
    await confirm(form, "Create resource");
    await seeHeading(page, markup);
    await see(page.getByRole("group", { name: "Path" }), "Harbour tender");
    await see(page.getByRole("row", { name: /^Sales/ }), "Inherited from");

    await press(page, "Share");
    const sharing = dialog(page, `Share ${markup}`);
    await pick(sharing, "People and groups", "Tomas Berg");
    await pick(sharing, "People and groups", "Accounts payable");
    await pick(sharing, "Role", "viewer");
    await fillIn(sharing, { Until: "2099-01-01T12:00" });
    await see(effect(page), "tomas.berg");
    assert.equal(await can("tomas.berg", "read", "q3"), false);
    const findings = await inspect(page, "share");
    await confirmEffect(sharing, "On Document q3 and all inside it", "Share");
    await see(page.getByRole("row", { name: /^Tomas Berg/ }), "Until Jan 1, 2099");
    assert.deepEqual([await can("priya.nair", "read", "q3"), await can("tomas.berg", "write", "q3")], [true, false]);
    findings.push(...(await inspect(page, "resource")));

    await link(colleague, markup).click();
    await see(region(colleague, "What you may do"), "Shared here");
    assert.doesNotMatch(await colleague.locator("main").innerText(), /Harbour|Shared with/);
    assert.equal(await colleague.getByRole("button", { name: "Share", exact: true }).count(), 0);
    for (const each of [page, colleague]) assert.equal(await each.locator("main :is(img, b)").count(), 0);

    await press(page, "Remove the share of Tomas Berg as viewer");
    await see(dialog(page, "Remove share?"), "− read");
    await confirm(dialog(page, "Remove share?"), "Remove share");
    await seeHeading(colleague, "Resources");
    await settled(colleague);
    assert.deepEqual(await treeNames(colleague), ["Depot move"]);
    assert.deepEqual(findings, []);
  });

  test("a resource is renamed, moved, left and deleted", async () => {
    const { page } = await app.open(await pathOf("Document", "floor-plan"), "omar.haddad");
    await pressInMenu(page, "Rename");
    await fillIn(page, { Name: "Ground floor" });
    await confirm(dialog(page, "Rename Floor plan"), "Save");
    await seeHeading(page, "Ground floor");

    await app.graphql(`mutation {
      putResources(resources: [${ref("Project", "archive")}]) { id }
      share(ref: ${ref("Project", "archive")}, roleId: "resource_owner", userIds: ["omar.haddad"]) { id }
    }`);
    await pressInMenu(page, "Move");
    await pick(page, "Parent", "archive");
    await confirmEffect(dialog(page, "Move Ground floor"), "tomas.berg", "Move");
    await see(page.getByRole("group", { name: "Path" }), "archive");
    assert.equal(await can("tomas.berg", "read", "floor-plan"), false);

    await pressInMenu(page, "Delete resource");
    await confirm(dialog(page, "Delete Ground floor?"), "Delete resource");
    await seeHeading(page, "archive");
    await see(page, "Nothing is inside it.");
    await pressInMenu(page, "Leave");
    await see(dialog(page, "Leave archive?"), "− administer");
    await confirm(dialog(page, "Leave archive?"), "Leave");
    await seeHeading(page, "Resources");
    await settled(page);
    assert.deepEqual(await treeNames(page), ["Depot move"]);
  });

  test("the operator browses a tenant with the keyboard, a page at a time", async () => {
    const parent = { object: "Project", key: "harbour-bids" };
    const resources = Array.from({ length: 60 }, (_, index) => ({
      object: "Document",
      key: `scan-${100 + index}`,
      organizationId: "alder_freight",
      parent,
    }));
    await put(resources);
    const { page } = await app.open("/resources");
    await see(page, "No resources");
    await pick(page, "Organization", "Birch Retail");
    await link(page, "Spring campaign").waitFor();
    await pick(page, "Organization", "Alder Freight");
    await link(page, "Harbour tender").press("ArrowRight");
    await link(page, "Bids").waitFor();
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("ArrowRight");
    await see(page, "1–50 of 61");
    const findings = await inspect(page, "resources");
    await press(page, "Show more");
    await page.locator("a:focus", { hasText: "scan-149" }).waitFor();
    await link(page, "scan-159").press("ArrowLeft");
    await page.keyboard.press("ArrowLeft");
    await link(page, "scan-100").waitFor({ state: "detached" });

    await page.getByRole("searchbox").fill("final");
    await see(page, /^1 resource$/);
    await link(page, "Final bid").click();
    await see(page.getByRole("group", { name: "Path" }), "Harbour tender");
    await link(page, "Who can").click();
    await see(page.locator("tbody"), "sofia.marin");
    findings.push(...(await inspect(page, "resource-who")));
    await page.locator(".tabs").getByRole("link", { name: "History" }).click();
    await see(page, "Shared Document final-bid with user elena.rossi as editor");
    await see(page, /Created resource .*final-bid/);
    assert.deepEqual(findings, []);
  });

  test("the path of a deep resource is whole", async () => {
    const keys = Array.from({ length: 11 }, (_, level) => `level-${level}`);
    const resources = keys.map((key, level) => ({
      object: "Project",
      key,
      organizationId: "alder_freight",
      parent: level > 0 ? { object: "Project", key: keys[level - 1] } : null,
    }));
    await put(resources);
    const { page } = await app.open(await pathOf("Project", keys.pop()));
    assert.deepEqual(await page.getByRole("group", { name: "Path" }).getByRole("link").allTextContents(), keys);
    assert.deepEqual(await inspect(page, "deep-resource"), []);
  });

  test("a resource manager names the organization, and someone with no use for the page has no link to it", async () => {
    await app.graphql(`mutation {
      assignRole(userId: "kasper.holm", roleId: "global_resource_manager") { __typename }
      updateUser(id: "ben.carver", input: { overridesOnly: true }) { id }
    }`);
    const { page } = await app.open("/resources", "kasper.holm");
    await pick(page, "Organization code", "birch_retail");
    await link(page, "Spring campaign").click();
    await press(page, "Share");
    await pick(page, "People and groups", "Ben Carver");
    await pick(page, "Role", "viewer");
    await confirmEffect(dialog(page, "Share Spring campaign"), "Nobody gains", "Share");
    await see(page.locator("tbody"), "ben.carver");

    const { page: other } = await app.open("/", "ben.carver");
    await seeHeading(other, "My account");
    assert.equal(await link(other, "Resources").count(), 0);
  });

  test("the path graph shows the share, today and in the past", async () => {
    const { page } = await app.open("/check");
    await pick(page, "User", "sofia.marin");
    await pick(page, "Object", "Document");
    await seeHeading(page, "Denied");
    await pick(page, "Resource", "price-list");
    await see(page, "sofia.marin has read on Document price-list through sharing on Project harbour.");
    const path = (share) => ["Usersofia.marin", "GroupSales", share, "Roleviewer", "Documentprice-list"];
    assert.deepEqual(await graphNodes(page).allTextContents(), path("Share on Project harbourHarbour tender"));
    await seeHeading(page, "Who can read Document price-list");
    await see(page.locator("tbody"), "liam.novak");
    assert.doesNotMatch(await page.locator("tbody").innerText(), /Birch/);
    const findings = await inspect(page, "check-share");

    // The page asks by the minute, and the demo may be younger than that, so the request is given this instant.
    const at = new Date().toISOString();
    await page.route("**/graphql", (route) => {
      const body = route.request().postDataJSON();
      return route.fallback(body.variables.at ? { postData: { ...body, variables: { ...body.variables, at } } } : {});
    });
    await fillIn(page, { "On date": "2020-01-01" });
    await seeHeading(page, "Who could read Document price-list");
    await see(page.locator("tbody"), "liam.novak");
    assert.deepEqual(await graphNodes(page).allTextContents(), path("Share on Projectharbour"));

    await pick(page, "Resource", "nowhere");
    await see(page, "The organization of sofia.marin has no resource Document nowhere.");
    assert.deepEqual(findings, []);
  });

  test("an object gets resources, and a role is limited to one's own records", async () => {
    const { page } = await app.open(`/objects/${await app.idOf("aclObject", "quotes")}`);
    await press(page, "Edit");
    await box(page, "Has resources").check();
    await pick(page, "Creator's role", "sales_rep");
    await confirm(dialog(page, "Edit object"), "Save");
    await see(region(page, "About"), "sales_rep");

    await visit(page, `/roles/${await app.idOf("role", "dispatcher")}`);
    await press(page, "Edit");
    await box(page, "Own records only").check();
    await confirmEffect(dialog(page, "Edit role"), "omar.haddad", "Save");
    await see(page.locator(".page-head"), "Own records only");
    await visit(page, "/history");
    await see(page, "Changed role dispatcher: Own records only");
    await see(page, /Changed object quotes: .*Creator's role/);
  });

  test("the pages fit a phone in Dutch and Chinese", async () => {
    const findings = [];
    for (const locale of ["nl", "zh-CN"]) {
      await app.graphql(`mutation { updateUser(id: "maya.okafor", input: { locale: "${locale}" }) { id } }`);
      const { page } = await app.open(await pathOf("Document", "final-bid"), "maya.okafor");
      findings.push(...(await inspect(page, `${locale}-resource`)));
    }
    assert.deepEqual(findings, []);
  });
});

// Every route of the app, with ordinary, very long and no content. SCREENSHOTS=folder also keeps a picture of each.

import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { Countersign, freePort, withoutSignIn } from "../support/countersign";
import { expect, expectAccessible, hydrated, signInAs, test } from "../support/fixtures";
import { Postgres } from "../support/postgres";

const LONG = `Quarterly ${"Donaudampfschifffahrt".repeat(3)} review of everything`;
const LOOKS = [
  ["light", 1440],
  ["dark", 360],
  ["dark", 1440],
  ["light", 360],
] as const;
/** The tabs that follow the first. */
const TABS: Record<string, string[]> = {
  "/people/:id": ["access", "roles", "tokens", "sign-in", "offboarding"],
  "/groups/:id": ["rule", "managers", "forms", "reviews", "settings"],
  "/packages/:id": ["owners", "settings"],
  "/conflicts": ["exceptions", "rules"],
  "/settings/roles/:id": ["holders", "settings"],
  "/settings/connectors/:id": ["calls", "settings"],
  "/settings/webhooks/:id": ["settings"],
  "/settings/lists/:id": ["import", "settings"],
};
const ROUTES = [...readFileSync("../app/src/routes.rs", "utf8").matchAll(/path!\("(\/.+?)"\)/g)]
  .map(([, route]) => route?.replace("/:tab?", "") ?? "")
  .flatMap((route) => [route, ...(TABS[route] ?? []).map((tab) => `${route}/${tab}`)]);

/** Makes one of everything, with long names. Gives the path for each route that has a parameter. */
async function furnish(demo: Countersign): Promise<Record<string, string>> {
  const admin = demo.api("admin@example.com");
  const add = async (path: string, body: unknown): Promise<string> => (await admin("POST", path, body)).id;
  const first = async (path: string): Promise<string | undefined> =>
    (await admin<{ items: { id: string }[] }>("GET", path)).items[0]?.id;
  const [key, email] = ["long-".repeat(11) + "key", `${"long.".repeat(10)}name@example.com`];
  const person = await add("/users", { email, displayName: LONG, managerId: (await admin("GET", "/me")).id });
  await add("/groups", { key, name: LONG });
  await admin("PUT", `/groups/${key}/members/${person}`);
  await add("/roles", { name: key, permissions: ["user:read", "workflow:submit_on_behalf_of"] });
  await admin("PUT", `/users/${person}/roles/${key}`);
  await admin("PUT", `/groups/${key}/managers/${person}`);
  await admin("PUT", `/users/${(await admin("GET", "/me")).id}/roles/hr-partner`);
  const organization = await add("/organizations", { name: LONG });
  const steps = [
    {
      id: "ask",
      name: LONG,
      type: "approval",
      config: { approvers: ["manager:targetUser", `email:${"vendor.".repeat(8)}x@vendor.example`] },
    },
    { id: "grant", type: "group_add", config: { group: key, user: "{{targetUser.id}}" } },
  ];
  await add("/lists", { key, name: LONG, entries: [{ value: key, label: LONG, owner: email }] });
  const fields = [
    { name: "what", label: LONG, type: "string" },
    { name: "cost", type: "money", currency: "EUR" },
    { name: "site", type: "select", optionsFrom: { list: key } },
  ];
  const variables = [
    { name: "why", label: LONG, type: "text" },
    { name: "rows", label: LONG, type: "table", fields },
  ];
  const workflow = await demo.publish({
    name: LONG,
    description: LONG.repeat(3),
    category: "user_self_service",
    variables,
    steps,
  });
  const run = await demo.api(email)<{ id: string; tasks: { id: string }[] }>("POST", `/workflows/${workflow}/start`, {
    variables: { why: LONG.repeat(9), rows: [{ what: LONG, cost: 1234567.5, site: key }] },
  });
  const connector = await add("/connectors", { name: key, type: "scim", baseUrl: `${demo.url}/${key}/${key}` });
  await admin("POST", `/groups/${key}/entitlement`, { connectorId: connector, outsideGroup: LONG });
  const app = await add("/applications", { name: LONG, slug: "long", allowedWorkflowIds: [workflow] });
  const components = [
    { type: "markdown", markdown: LONG },
    { type: "request_form", workflowId: workflow },
    { type: "request_table" },
    { type: "inbox" },
  ];
  const page = await add(`/applications/${app}/pages`, { name: LONG, components });
  await admin("POST", `/applications/${app}/publish`);
  const plain = await demo.publish({ name: "Nightly", steps: [{ id: "end", type: "end" }] });
  await add("/groups", { key: "other", name: `${LONG} too`.slice(-LONG.length) });
  await add("/packages", { key, name: LONG, description: LONG, groups: [key], owners: [person], maxDuration: "90d" });
  for (const given of [`/packages/${key}/holders/${person}`, `/groups/other/members/${person}`])
    await admin("PUT", given);
  await admin("PUT", `/runs/${run.id}/legal-hold`, { reason: LONG });
  const ids: Record<string, string | undefined> = {
    catalog: workflow,
    new: workflow,
    batches: await add(`/request-catalog/${workflow}/submit-batch`, { items: [{ onBehalfOfUserId: person }] }),
    workflows: workflow,
    requests: run.id,
    runs: run.id,
    inbox: run.tasks[0]?.id,
    people: person,
    groups: key,
    packages: key,
    rules: await add("/conflict-rules", {
      name: LONG,
      groups: [key, "other"],
      onConflict: "approve",
      approvers: ["role:admin"],
    }),
    portals: app,
    connectors: connector,
    branding: organization,
    organizations: organization,
    roles: key,
    lists: key,
    attributes: await add("/profile-schema", { name: "wing", displayLabel: LONG }),
    forms: await add("/forms", { name: LONG, workflowId: workflow }),
    schedules: await add("/schedules", { name: LONG, workflowId: plain, cron: "0 6 * * 1" }),
    reviews: await add("/reviews", { group: key }),
    webhooks: await add("/webhooks", { name: key, url: `${demo.url}/${key}/${key}`, events: ["submitted"] }),
    "external-people": await first("/external-participants"),
  };
  const fill = (route: string): string =>
    route
      .replace(":slug/:page?", "long")
      .replace("/inbox/selected", `/inbox/selected?ids=${ids.inbox}`)
      .replace("/access-history", `/access-history?group=${key}`)
      .replace(":page", page)
      .replace(/([\w-]+)\/:id\??/, (_, kind: string) => `${kind}/${ids[kind]}`);
  return Object.fromEntries(ROUTES.map((route) => [route, fill(route)]));
}

async function inspect(page: Page, name: string): Promise<void> {
  const folder = process.env.SCREENSHOTS;
  for (const [colorScheme, width] of LOOKS.slice(0, folder ? 4 : 2)) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const path = `${folder}/${name.replace(/\W+/g, "-")}.${colorScheme}-${width}.png`;
    if (folder) await page.screenshot({ path, fullPage: true });
    await expectAccessible(page, expect.soft);
  }
}

/** As a link does, without loading the document again. */
async function navigate(page: Page, path: string): Promise<void> {
  await page.evaluate((href) => {
    const link = document.body.appendChild(Object.assign(document.createElement("a"), { href }));
    link.click();
    link.remove();
  }, path);
}

test("every route loads by navigation and directly, is accessible, and fits the screen", async ({ openPage }) => {
  test.setTimeout(1_200_000);
  const demo = new Countersign(await freePort(), { COUNTERSIGN_OUTBOUND_ALLOW: "127.0.0.1" });
  await demo.start("demo");
  try {
    const [page, direct] = [await openPage({ baseURL: demo.url }), await openPage({ baseURL: demo.url })];
    const paths = await furnish(demo);
    for (const each of [page, direct]) await signInAs(each, "Alex Morgan").then(() => hydrated(each));
    const starts = new Map<string, string>();
    for (const [route, path] of Object.entries(paths)) {
      expect((await direct.goto(path))?.status(), path).toBe(200);
      await hydrated(direct);
      await direct.setViewportSize({ width: 1440, height: 800 });
      const heading = await direct.locator("h1").first().boundingBox();
      // The designer fills the window, and has its name in its toolbar.
      if (route !== "/workflows/:id") starts.set(route, `${heading?.x}, ${Math.round((heading?.y ?? 0) / 8)}`);
      await inspect(direct, `full${route}`);
      await navigate(page, path);
      await expect(page).toHaveTitle(await direct.title());
      await expect(page.locator("h1").first()).toHaveText((await direct.locator("h1").first().textContent()) ?? "");
    }
    expect([...starts].filter(([, start]) => start !== starts.get("/catalog"))).toEqual([]);
  } finally {
    await demo.stop();
  }
  expect(demo.log).not.toMatch(/panicked| ERROR /);
});

test("the pages that need no account are accessible, and fit the screen", async ({ demo, openPage }) => {
  test.setTimeout(300_000);
  const form = `/public/${await demo.workflowId("Visitor pass")}`;
  const page = await openPage({ baseURL: demo.url });
  for (const [path, status] of [
    ["/", 200],
    [form, 200],
    ["/api/docs", 200],
    ["/demo/mail", 200],
    ["/external/unknown", 404],
  ] as const) {
    expect((await page.goto(path))?.status(), path).toBe(status);
    await inspect(page, `open${path}`);
  }
});

test("every list of a new installation loads, is accessible, and fits the screen", async ({ openPage }) => {
  test.setTimeout(600_000);
  const postgres = new Postgres(await freePort());
  await postgres.start();
  const server = new Countersign(await freePort(), withoutSignIn(postgres.url(), "smtp://mail.invalid"));
  try {
    await server.start("serve");
    const authorization = `Bearer ${server.token("admin@example.com")}`;
    const page = await openPage({ baseURL: server.url, extraHTTPHeaders: { authorization } });
    for (const path of ["/inbox", ...ROUTES.filter((route) => !route.includes(":"))]) {
      expect((await page.goto(path))?.status(), path).toBe(200);
      await hydrated(page);
      await inspect(page, `empty${path}`);
    }
  } finally {
    await server.stop();
    await postgres.remove();
  }
});

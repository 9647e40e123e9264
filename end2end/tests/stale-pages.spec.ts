// A page that has been open for a while reverts nothing, and shows nothing from before.

import type { Page } from "@playwright/test";
import { expect, follow, managerApproves, test, visit } from "../support/fixtures";

async function save(page: Page, button: string): Promise<void> {
  const answered = page.waitForResponse(/\/fn\/(save|update)_\w+$/);
  await page.getByRole("button", { name: button, exact: true }).click();
  expect((await answered).status()).toBe(200);
  await expect(page.getByText("Saved.")).toBeVisible();
}

test("saving a person keeps what an import changed meanwhile", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  await admin("POST", "/profile-schema", { name: "wing" });
  const { id } = await admin("POST", "/users", { email: "ines.stale@example.com", displayName: "Ines Stale" });
  const [page, other] = [await signIn("Alex Morgan"), await signIn("Alex Morgan")];
  await visit(page, `/people/${id}`);

  await visit(other, "/people/import");
  const file = "email,name,department,wing\nines.stale@example.com,Ines Fresh,Purchasing,North\n";
  await other
    .locator("input[type=file]")
    .setInputFiles({ name: "a.csv", mimeType: "text/csv", buffer: Buffer.from(file) });
  await expect(other.getByRole("cell", { name: "North" })).toBeVisible();
  await other.getByRole("button", { name: "Import now" }).click();
  await expect(other.getByText("Imported.")).toBeVisible();

  await page.getByLabel("Title").fill("Buyer");
  await save(page, "Save profile");
  const profile = { title: "Buyer", department: "Purchasing", customAttributes: { wing: "North" } };
  expect(await admin("GET", `/users/${id}/profile`)).toMatchObject(profile);
  await expect(page.getByLabel("Department")).toHaveValue("Purchasing");

  await admin("PATCH", `/users/${id}`, { lastName: "Fresh" });
  await page.getByLabel("First name").fill("Ines");
  await save(page, "Save details");
  const names = { displayName: "Ines Fresh", firstName: "Ines", lastName: "Fresh" };
  expect(await admin("GET", `/users/${id}`)).toMatchObject(names);

  await page.getByLabel("E-mail address").fill("no address");
  await page.getByRole("button", { name: "Save details" }).click();
  await expect(page.getByRole("alert")).toBeVisible();
  await expect(page.getByText("Saved.")).toHaveCount(0);
  await page.reload();
  await expect(page.getByRole("heading", { name: "Ines Fresh" })).toBeVisible();
  await expect(page.getByText("Saved.")).toHaveCount(0);
});

test("saving an app in a second tab keeps the first tab's role restriction", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const { id } = await admin("POST", "/applications", { name: "Two tabs" });
  const [first, second] = [await signIn("Alex Morgan"), await signIn("Alex Morgan")];
  for (const page of [first, second]) await visit(page, `/portals/${id}`);
  await first.getByLabel("hr-partner").check();
  await save(first, "Save settings");

  await second.getByLabel("Description").fill("For the People team");
  await save(second, "Save settings");
  const kept = { description: "For the People team", roles: ["hr-partner"] };
  expect(await admin("GET", `/applications/${id}`)).toMatchObject(kept);

  await admin("PATCH", `/applications/${id}`, { roles: ["author", "hr-partner"] });
  await first.getByLabel("hr-partner").uncheck();
  await save(first, "Save settings");
  expect(await admin("GET", `/applications/${id}`)).toMatchObject({ ...kept, roles: ["author"] });
});

test("every other edit form keeps what it did not change", async ({ demo, signIn }) => {
  const [admin, page] = [demo.api("admin@example.com"), await signIn("Alex Morgan")];
  const variables = [
    { name: "floor", type: "number" },
    { name: "site", type: "string" },
  ];
  const workflowId = await demo.publish({
    ...managerApproves("Stale desk", variables),
    category: "general",
    steps: [{ id: "end", type: "end" }],
  });
  const command = { name: "ping", method: "GET", path: "/a", headers: {}, body: null };
  const connector = { name: "stale", type: "http", baseUrl: demo.url, commands: [command] };
  const things = [
    {
      api: "/webhooks",
      made: { name: "stale", url: `${demo.url}/a`, events: [] },
      page: "/settings/webhooks",
      theirs: { workflowId, events: ["approved"] },
      mine: ["Address", `${demo.url}/b`, { url: `${demo.url}/b` }],
    },
    {
      api: "/connectors",
      made: connector,
      page: "/settings/connectors",
      theirs: { openToAuthors: true, timeoutSeconds: 9, testPath: "/ping" },
      mine: ["Address", `${demo.url}/b`, { baseUrl: `${demo.url}/b` }],
    },
    {
      api: "/schedules",
      made: { name: "Stale", workflowId, cron: "0 6 * * 1" },
      page: "/schedules",
      theirs: { enabled: false, cron: "0 7 * * 2", variables: { floor: 1.234 } },
      mine: ["Name", "Fresh", { name: "Fresh" }],
    },
    {
      api: "/forms",
      made: { name: "Stale", workflowId },
      page: "/portals",
      theirs: { presets: { site: "North" }, roles: ["author"] },
      mine: ["Preset: Floor", "1.200,5", { presets: { site: "North", floor: "1200.5" } }],
    },
  ] as const;
  for (const { api, made, page: path, theirs, mine } of things) {
    const { id } = await admin("POST", api, made);
    await visit(page, `${path}/${id}${path.startsWith("/settings") ? "/settings" : ""}`);
    await (api === "/forms"
      ? admin("PATCH", `${api}/${id}`, theirs)
      : admin("PUT", `${api}/${id}`, { ...made, ...theirs }));
    const field = page.locator("form", {
      has: page.getByRole("button", { name: /^Save( settings)?$/, includeHidden: true }),
    });
    for (const fold of await page.locator("details", { has: field }).locator("summary").all()) await fold.click();
    await field.getByLabel(mine[0], { exact: mine[0] !== "Preset: Floor" }).fill(mine[1]);
    await save(page, api === "/forms" ? "Save settings" : "Save");
    expect(await admin("GET", `${api}/${id}`), api).toMatchObject({ ...theirs, ...mine[2] });
  }

  await admin("POST", "/roles", { name: "stale", permissions: ["user:read", "run:read"] });
  await visit(page, "/settings/roles/stale/settings");
  await admin("PUT", "/roles/stale", { name: "stale", permissions: ["user:read"], onBehalfOfScope: "reports" });
  await page.getByLabel("See workflows").check();
  await save(page, "Save role");
  const { items } = await admin<{ items: { name: string; permissions: string[] }[] }>("GET", "/roles?limit=200");
  const saved = items.find(({ name }) => name === "stale");
  expect(saved).toMatchObject({ onBehalfOfScope: "reports" });
  expect(saved?.permissions.sort()).toEqual(["user:read", "workflow:read"]);
});

test("filters match the address after Back and after a click in the sidebar", async ({ signIn }) => {
  const page = await signIn("Alex Morgan");
  for (const [section, label] of [
    ["People", "Search people"],
    ["Runs", "Search runs"],
    ["Catalog", "Search the catalog"],
  ] as const) {
    await follow(page, section);
    await page.getByLabel(label).pressSequentially("fin re");
    await expect(page).toHaveURL(/q=fin%20re/);
    await follow(page, section);
    await expect(page.getByLabel(label)).toHaveValue("");
    await page.goBack();
    await expect(page.getByLabel(label)).toHaveValue("fin re");
  }

  await follow(page, "Runs");
  await page.getByLabel("Status").selectOption("Completed");
  await page.getByLabel("Status").selectOption("Waiting");
  await page.goBack();
  await expect(page.getByLabel("Status")).toHaveValue("completed");

  await follow(page, "Audit");
  const type = page.getByRole("search").locator("[name=type]");
  await type.fill("role");
  await page.getByRole("button", { name: "Filter" }).click();
  await expect(page).toHaveURL(/type=role/);
  await page.goBack();
  await expect(type).toHaveValue("");
});

// Connectors, entitlements, forks, schedules and reviews, with a third party's SCIM server.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Locator } from "@playwright/test";
import { Designer } from "../support/designer";
import { expect, expectAccessible, follow, hydrated, signInAs, visit } from "../support/fixtures";
import { test as base, example } from "../support/stories";

interface Run {
  id: string;
  status: string;
  tasks: { id: string; stepId: string }[];
}

const test = base.extend<{ hr: { url: string; keys: unknown[] } }>({
  // It fails, then stalls, then rate-limits, and only then answers.
  hr: async ({}, use) => {
    const keys: unknown[] = [];
    const server = createServer((request, response) => {
      const attempt = keys.push(request.headers["idempotency-key"]);
      if (attempt === 1) response.writeHead(502).end();
      if (attempt === 3) response.writeHead(429, { "retry-after": "600" }).end();
      if (attempt > 3) response.end(JSON.stringify({ user: { department: "Research" } }));
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await use({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, keys });
    server.closeAllConnections();
    await once(server.close(), "close");
  },
});

test("a joiner gets one outside account, and loses it on leaving", async ({ own, scim, hr, openPage }) => {
  test.slow();
  const [admin, hana, maya] = [
    own.api("admin@example.com"),
    own.api("hana.okafor@example.com"),
    own.api("maya.chen@example.com"),
  ];
  const staff = await scim.call<{ id: string }>("POST", "/Groups", {
    schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"],
    displayName: "All staff",
  });
  const outside = async (): Promise<unknown> => {
    const { Resources = [] } = await scim.call<{ Resources?: { userName: string; active: boolean }[] }>(
      "GET",
      "/Users",
    );
    const { members = [] } = await scim.call<{ members?: unknown[] }>("GET", `/Groups/${staff.id}`);
    return { accounts: Resources.map(({ userName, active }) => [userName, active]), members: members.length };
  };
  const page = await openPage({ baseURL: own.url });
  await signInAs(page, "Alex Morgan");

  await visit(page, "/settings/connectors");
  await page.getByText("Add a connector").click();
  await page.getByLabel("Name", { exact: true }).fill("directory");
  await page.getByLabel("Type").selectOption("SCIM 2.0");
  await page.getByLabel("Address", { exact: true }).fill(scim.url);
  await page.getByLabel("Authentication").selectOption("Bearer token");
  await page.getByLabel("Token, password").fill(scim.token);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await page.getByRole("button", { name: "Test connection" }).click();
  await expect(page.getByRole("dialog")).toContainText("did not refuse the credentials");

  const system = await admin("POST", "/connectors", {
    name: "hr-system",
    type: "http",
    baseUrl: hr.url,
    timeoutSeconds: 1,
  });
  await visit(page, `/settings/connectors/${system.id}`);
  await page.getByText("Add a command").click();
  await page.getByLabel("Name of the command").fill("getUser");
  await page.getByLabel("Path", { exact: true }).fill("/people/{{targetUser.email}}");
  await page.getByRole("button", { name: "Save command" }).click();
  await expect(page.getByRole("region", { name: "getUser" })).toBeVisible();

  await admin("POST", "/groups", { key: "staff", name: "All staff" });
  await visit(page, "/groups/staff");
  await page.getByRole("link", { name: "Outside system" }).click();
  await page.getByLabel("Connector").selectOption("directory");
  await page.getByRole("button", { name: "Tie it" }).click();
  await expect(page.getByText('Tied to "All staff" in directory.')).toBeVisible();

  await admin("POST", "/roles", { name: "leavers", permissions: ["workflow:submit_on_behalf_of"] });
  await admin("PUT", `/users/${(await admin("GET", "/me")).id}/roles/leavers`);
  const joiner = await own.publish(example("joiner"));
  await own.publish(example("leaver-accounts"));
  const nia = await admin("POST", "/users", {
    email: "nia@example.com",
    displayName: "Nia Okoye",
    managerId: (await maya("GET", "/me")).id,
  });
  const variables = { startDate: new Date(Date.now() + 10 * 86_400_000).toISOString().slice(0, 10) };
  const { id } = await hana("POST", `/request-catalog/${joiner}/submit`, { variables, onBehalfOfUserId: nia.id });
  const run = (): Promise<Run> => hana<Run>("GET", `/runs/${id}`);
  await expect(async () => {
    await own.moveClock("3m");
    expect((await run()).tasks).toHaveLength(2);
  }).toPass();
  expect(hr.keys).toEqual(Array(4).fill(hr.keys[0]));
  await visit(page, `/runs/${id}`);
  await expect(page.getByRole("img", { name: /the run is here/ })).toHaveCount(2);
  for (const task of (await run()).tasks) {
    await (task.stepId === "it" ? admin : maya)("POST", `/approvals/${task.id}/decide`, { decision: "approve" });
  }
  expect([(await run()).status, await outside()]).toEqual(["waiting", { accounts: [], members: 0 }]);

  await own.moveClock("11d");
  await expect.poll(outside).toEqual({ accounts: [["nia@example.com", true]], members: 1 });
  expect(await admin("GET", `/users/${nia.id}/profile`)).toMatchObject({ department: "Research" });
  await visit(page, "/groups/staff/entitlement");
  await page.getByRole("button", { name: "Compare now" }).click();
  await expect(page.getByText("No differences.")).toBeVisible();
  await expect(page.getByRole("listitem").filter({ hasText: "Nia Okoye" })).toContainText("Done outside");
  await expectAccessible(page);

  await admin("PATCH", `/users/${nia.id}`, { active: false });
  await expect.poll(outside).toEqual({ accounts: [["nia@example.com", false]], members: 0 });
  await visit(page, `/settings/connectors/${system.id}/calls`);
  await expect(page.getByText("4 attempts")).toBeVisible();
  await expectAccessible(page);
  await visit(page, `/workflows/${joiner}/dashboard`);
  await expect(page.getByRole("listitem").filter({ hasText: "IT approval" })).toContainText("1 decision");
  await expectAccessible(page);
});

test("a fork, a switch, a wait and a call are designed and simulated", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const commands = [{ name: "order", method: "POST", path: "/orders", body: { for: "{{email}}" } }];
  await admin("POST", "/connectors", { name: "shop", type: "http", baseUrl: "http://127.0.0.1:9", commands });
  const { id } = await admin("POST", "/workflows", { name: "Side by side", category: "user_self_service", steps: [] });
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  const { inspector } = designer;
  await designer.palette("Fork").click();
  await inspector.getByLabel("branch 1", { exact: true }).fill("shop");
  await expect(inspector.getByLabel('For "shop"')).toBeVisible();
  await designer.palette("Connector").click();
  await inspector.getByLabel("Connector").selectOption("shop");
  await inspector.getByLabel("Command").selectOption("order");
  await inspector.getByLabel("email").fill("bo@example.com");
  await inspector.getByLabel("Sample answer").fill('{"number": 7}');
  await expectAccessible(page);
  await page.getByRole("button", { name: /^Fork, second/ }).press("Enter");
  await inspector.getByRole("button", { name: "Wait" }).click();
  await designer.palette("Switch").click();
  await inspector.getByLabel("Go by").fill("targetUser.profile.department");
  await inspector.getByRole("button", { name: "Add case" }).click();
  await expectAccessible(page);

  await designer.tab("Simulate");
  const result = page.getByRole("region", { name: "Result" });
  await page.getByRole("button", { name: "Run simulation" }).click();
  await expect(result).toContainText(/the outside system answered.*the wait is over.*Switch: default.*completed/);
  await page.getByLabel('Let "Connector" fail').check();
  await page.getByRole("button", { name: "Run simulation" }).click();
  await expect(result).toContainText("The request failed");
  await designer.publish();
});

test("a schedule and a review are set up in the browser, and a manager decides without scripts", async ({
  demo,
  signIn,
}) => {
  const admin = demo.api("admin@example.com");
  await demo.publish({
    name: "Stocktaking",
    variables: [{ name: "site", type: "string", required: true }],
    steps: [{ id: "end", type: "end" }],
  });
  const page = await signIn("Alex Morgan");
  await follow(page, "Schedules");
  await page.getByText("Add a schedule").click();
  await page.getByLabel("Name").fill("Weekly count");
  await page.getByLabel("Workflow").selectOption("Stocktaking");
  await page.getByLabel("Time zone").fill("Asia/Tokyo");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await page.getByLabel("Preset: Site").fill("North");
  await page.getByLabel("On", { exact: true }).check();
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("07:00 (UTC+09:00)")).toHaveCount(5);
  await expectAccessible(page);

  await admin("POST", "/groups", { key: "vault", name: "Vault" });
  await admin("PUT", `/groups/vault/members/${(await demo.api("bo.lindqvist@example.com")("GET", "/me")).id}`);
  await visit(page, "/groups/vault/reviews");
  await page.getByRole("link", { name: "Review access" }).click();
  await page.getByRole("button", { name: "Start" }).click();
  await expect(page.getByRole("button", { name: "Keep Bo Lindqvist" })).toBeVisible();
  await expectAccessible(page);

  const maya = await signIn("Maya Chen", { javaScriptEnabled: false });
  await maya.getByRole("link", { name: "Reviews 1" }).click();
  await maya.getByRole("link", { name: "Vault" }).click();
  await maya.getByText("Remove", { exact: true }).click();
  await maya.getByRole("button", { name: "Remove their access" }).click();
  await expect(maya.getByText("Decided by Maya Chen")).toBeVisible();
  expect(await admin("GET", "/groups/vault/members")).toMatchObject({ items: [] });
  await page.reload();
  await hydrated(page);
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Export the evidence" }).click();
  expect(readFileSync(await (await download).path(), "utf8")).toContain('"remove","Maya Chen"');
});

test("a removal that fails outside is mended under Needs attention", async ({ own, openPage }) => {
  let status = 200;
  const system = createServer((_, response) => response.writeHead(status).end("{}")).listen(0, "127.0.0.1");
  await once(system, "listening");
  const admin = own.api("admin@example.com");
  const command = (name: string, method: string): unknown => ({ name, method, path: "/{{group}}/{{userName}}" });
  const connector = await admin("POST", "/connectors", {
    name: "doors",
    type: "http",
    baseUrl: `http://127.0.0.1:${(system.address() as AddressInfo).port}`,
    commands: [command("addToGroup", "PUT"), command("removeFromGroup", "DELETE")],
  });
  await admin("POST", "/groups", { key: "vault", name: "Vault" });
  const members = [];
  for (const name of ["bo.lindqvist", "maya.chen"]) {
    members.push(`/groups/vault/members/${(await own.api(`${name}@example.com`)("GET", "/me")).id}`);
  }
  for (const member of members) await admin("PUT", member);
  await admin("POST", "/groups/vault/entitlement", { connectorId: connector.id, outsideGroup: "vault" });
  await expect
    .poll(() => admin("GET", "/groups/vault/entitlement/provisions"))
    .toMatchObject({ items: [{ status: "done" }, { status: "done" }] });
  status = 403;
  for (const member of members) await admin("DELETE", member);
  await expect.poll(() => admin("GET", "/incidents")).toMatchObject({ items: [{ earlier: 1 }, { earlier: 0 }] });

  const page = await openPage({ baseURL: own.url });
  await signInAs(page, "Alex Morgan");
  await follow(page, "Needs attention");
  const failure = (name: string): Locator => page.getByRole("listitem").filter({ hasText: `Could not remove ${name}` });
  await expect(failure("Bo Lindqvist")).toContainText(
    "It answered 403 Forbidden. They may still have the access there.",
  );
  await expectAccessible(page);
  await failure("Maya Chen").getByText("Dismiss", { exact: true }).click();
  await failure("Maya Chen").getByRole("button", { name: "Yes, dismiss it" }).click();
  await expect(failure("Maya Chen")).toHaveCount(0);

  status = 200;
  await failure("Bo Lindqvist").getByRole("button", { name: "Try again" }).click();
  await expect(async () => {
    await page.reload();
    await expect(failure("Bo Lindqvist")).toHaveCount(0, { timeout: 500 });
  }).toPass();
  system.closeAllConnections();
  await once(system.close(), "close");
});

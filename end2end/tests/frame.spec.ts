// The frame around the pages: finding things, updating by itself, and having no connection.

import { expect, expectAccessible, follow, hydrated, managerApproves, test, visit } from "../support/fixtures";

const POLLED = { timeout: 30_000 };

test("Ctrl+K finds a request, a person, a catalog item and a page", async ({ demo, signIn }) => {
  const { items } = await demo.api("admin@example.com")<{ items: { name: string; number: string }[] }>("GET", "/runs");
  const page = await signIn("Alex Morgan");
  for (const [typed, option, heading] of [
    [items[0]?.number.toLowerCase(), items[0]?.number, items[0]?.name],
    ["lindq", "Bo Lindqvist", "Bo Lindqvist"],
    ["Hana", "Hana Okafor", "Hana Okafor"],
    ["vacation", "Annual leave", "Annual leave"],
    ["workf", "Workflows", "Workflows"],
  ]) {
    await page.keyboard.press("Control+k");
    const box = page.getByRole("dialog").getByRole("combobox");
    await expect(box).toBeFocused();
    await expect(box).toHaveValue("");
    await box.fill(typed ?? "");
    await expect(page.getByRole("option").first()).toContainText(option ?? "");
    await expectAccessible(page);
    await box.press("Enter");
    await expect(page.locator("h1")).toContainText(heading ?? "");
    await hydrated(page);
    await expect(page.getByRole("dialog")).toBeHidden();
  }
  await page.route("**/fn/quick_find", (route) => void setTimeout(() => void route.continue(), 300));
  await page.keyboard.press("Control+k");
  await page.getByRole("dialog").getByRole("combobox").fill("vpn");
  await page.keyboard.press("Enter");
  await expect(page.locator("h1")).toHaveText("VPN access");
});

test("on a phone, the drawer's button finds a page and both close", async ({ signIn }) => {
  const page = await signIn("Bo Lindqvist", { viewport: { width: 360, height: 740 } });
  await page.getByRole("button", { name: "Menu" }).click();
  await page.getByRole("button", { name: "Find" }).click();
  await page.getByRole("option", { name: "My access" }).click();
  await expect(page.getByRole("heading", { name: "My access" })).toBeVisible();
  await expect(page.getByRole("navigation", { name: "Main" })).toBeHidden();
});

test("the inbox shows what arrives, and leaves the open request and its comment alone", async ({ demo, signIn }) => {
  test.setTimeout(180_000);
  const ask = async (name: string) =>
    demo.api("keira.walsh@example.com")("POST", `/workflows/${await demo.publish(managerApproves(name, []))}/start`, {
      variables: {},
    });
  const page = await signIn("Victor Alves");
  await follow(page, "Inbox");
  const [list, comment] = [page.locator(".inbox-list"), page.getByLabel("Comment")];
  const first = await ask("Standing desk");
  await list.getByRole("link", { name: "Standing desk" }).click(POLLED);
  await expect(page.locator(".inbox-item h2").first()).toContainText("Standing desk");
  await comment.fill("Half a thought");

  await ask("Desk lamp");
  await expect(list).toContainText("Desk lamp", POLLED);
  await demo.api("keira.walsh@example.com")("POST", `/runs/${first.id}/cancel`);
  await expect(list).not.toContainText("Standing desk", POLLED);
  await expect(page.locator(".inbox-item h2").first()).toContainText("Standing desk");
  await expect(comment).toHaveValue("Half a thought");
});

test("a new notification appears, and opening it marks it read", async ({ demo, signIn }) => {
  await demo.api("marcus.reid@example.com")("POST", "/notifications/read", {});
  const page = await signIn("Marcus Reid");
  await follow(page, "Notifications");
  const { id } = await demo.api("marcus.reid@example.com")("GET", "/me");
  const workflow = await demo.publish(managerApproves("Footrest", []));
  await demo.api("hana.okafor@example.com")("POST", `/request-catalog/${workflow}/submit`, { onBehalfOfUserId: id });
  const badge = page.getByRole("link", { name: "Notifications" }).locator(".count");
  await expect(badge).toHaveText("1", POLLED);
  await page.getByRole("link", { name: "Requested for you: Footrest" }).click();
  await expect(page.locator("h1")).toContainText("Footrest");
  await expect(badge).toBeHidden();
});

test("deciding a request marks its notification read, and no other", async ({ demo, signIn }) => {
  const [asker, manager] = [demo.api("keira.walsh@example.com"), demo.api("victor.alves@example.com")];
  const unread = async (): Promise<string[]> =>
    (await manager<{ items: { title: string; read: boolean }[] }>("GET", "/notifications")).items
      .filter(({ read }) => !read)
      .flatMap(({ title }) => title.match(/Whiteboard|Monitor arm/) ?? []);
  const ask = async (name: string): Promise<{ id: string; tasks: { id: string }[] }> =>
    asker("POST", `/workflows/${await demo.publish(managerApproves(name, []))}/start`, { variables: {} });
  const [decided, left] = [await ask("Whiteboard"), await ask("Monitor arm")];
  await expect.poll(unread).toHaveLength(2);
  const page = await signIn("Victor Alves");
  await visit(page, `/inbox/${decided.tasks[0]?.id}`);
  await page.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(page.getByText("You approved the request.")).toBeVisible();
  expect(await unread()).toEqual(["Monitor arm"]);
  await asker("POST", `/runs/${left.id}/cancel`);
});

test("with no connection, the frame stays and the page offers to try again", async ({ browser, demo, signIn }) => {
  // This context is not the fixture's, for which the failed calls would be errors.
  const storageState = await (await signIn("Alex Morgan")).context().storageState();
  const context = await browser.newContext({ baseURL: demo.url, storageState });
  const page = await context.newPage();
  const sidebar = page.getByRole("navigation", { name: "Main" });
  await visit(page, "/catalog");

  await context.route("**/fn/*", (route) => route.abort());
  await sidebar.getByRole("link", { name: "My access" }).click();
  await expect(page.getByRole("heading", { name: "No connection" })).toBeVisible();
  await expect(sidebar.getByRole("link", { name: "Catalog" })).toBeVisible();
  await context.unrouteAll();
  await page.getByRole("link", { name: "Try again" }).click();
  await expect(page.getByRole("heading", { name: "No connection" })).toBeHidden();

  await context.setOffline(true);
  await sidebar.getByRole("link", { name: "People" }).click();
  await expect(page.getByRole("heading", { name: "No connection" })).toBeVisible();
  await expect(sidebar).toBeVisible();
  await context.setOffline(false);
  await expect(page.getByRole("heading", { name: "People", level: 1 })).toBeVisible();
  await context.close();
});

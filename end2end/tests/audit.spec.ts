import { readFileSync } from "node:fs";
import { expect, expectAccessible, follow, test } from "../support/fixtures";

test("an auditor filters the log, exports it, and verifies it against a checkpoint", async ({ signIn }) => {
  const page = await signIn("Alex Morgan");
  const download = async (link: string): Promise<string> => {
    const started = page.waitForEvent("download");
    await page.getByRole("link", { name: link }).click();
    return readFileSync(await (await started).path(), "utf8");
  };
  await follow(page, "Audit");
  await page.getByLabel("What happened").fill("on behalf");
  await page.getByLabel("Name or address").fill("hana.okafor@example.com");
  await page.getByRole("button", { name: "Filter" }).click();
  await expect(page.locator("tbody tr").first()).toContainText(/Submitted on behalf.*Hana Okafor.*REQ-\d+/);
  await expectAccessible(page);
  const lines = (await download("Export JSON Lines")).trim().split("\n");
  expect(new Set(lines.map((line) => (JSON.parse(line) as { type: string }).type))).toEqual(
    new Set(["submitted_on_behalf"]),
  );

  await page.getByRole("button", { name: "Verify" }).click();
  const checkpoint = await download("save a checkpoint");
  for (const [text, verdict] of [
    [checkpoint, "is intact"],
    [checkpoint.replace('"batch":', '"batch":9'), "was altered"],
  ] as const) {
    await page.getByLabel("An earlier checkpoint").fill(text);
    await page.getByRole("button", { name: "Check now" }).click();
    await expect(page.getByRole("dialog").getByRole("status")).toContainText(verdict);
  }
  await expectAccessible(page);
});

test("an auditor who may not open requests follows one through the log", async ({ demo, signIn }) => {
  const [admin, victor] = [demo.api("admin@example.com"), demo.api("victor.alves@example.com")];
  await admin("POST", "/roles", { name: "auditors", permissions: ["audit:read"] });
  await admin("PUT", `/users/${(await victor("GET", "/me")).id}/roles/auditors`);
  await admin("POST", "/groups", { key: "archive", name: "Archive" });
  const config = { group: "archive", user: "{{targetUser.id}}", expiresIn: "30d" };
  const steps = [{ id: "add", type: "group_add", config }];
  const workflow = await demo.publish({ name: "Archive key", category: "user_self_service", steps });
  await demo.api("keira.walsh@example.com")("POST", `/workflows/${workflow}/start`);

  const page = await signIn("Victor Alves");
  await follow(page, "Audit");
  const rows = page.locator("tbody tr");
  await rows.filter({ hasText: "Archive key" }).getByRole("link", { name: "Run completed" }).click();
  await expect(rows).toHaveText([
    /UTC\S*Run completed.*Archive key/,
    /UTC\S*Member added.*until: \w+ \d+, \d{4}, \d+:\d\d.[AP]M UTC.*Keira Walsh.*Archive key/,
    /UTC\S*Submitted.*Archive key/,
  ]);
  await page.getByLabel("What happened").fill("submitted");
  await page.getByRole("button", { name: "Filter" }).click();
  await expect(rows).toHaveText([/UTC\S*Submitted.*Archive key/]);
  await page.getByRole("link", { name: "Show all" }).click();
  await expect(rows.filter({ hasText: "Role granted" }).first()).toBeVisible();
});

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
  await page.getByLabel("Person's address").fill("hana.okafor@example.com");
  await page.getByRole("button", { name: "Filter" }).click();
  await expect(page.getByRole("main").getByRole("listitem").first()).toContainText("Submitted on behalfBy Hana Okafor");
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

// A file that is slow, cancelled or refused is never left out of a request, or put into it, unnoticed.

import type { Page } from "@playwright/test";
import { expect, expectAccessible, managerApproves, test, visit } from "../support/fixtures";

const FIELDS = [{ name: "quote", type: "file", accept: [".txt"], maxBytes: 2048 }];

function text(name: string, bytes = 10): { name: string; mimeType: string; buffer: Buffer } {
  return { name, mimeType: "text/plain", buffer: Buffer.alloc(bytes, "a") };
}

/** Holds the uploads of this name back, and gives what lets them go on. */
async function holdBack(page: Page, name: string): Promise<() => void> {
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(
    (url) => url.searchParams.get("name") === name,
    async (route) => {
      await released;
      await route.continue();
    },
  );
  return release;
}

test("a slow file holds the form back, until it arrives or is cancelled or replaced", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Slow quote", FIELDS));
  const page = await signIn("Marcus Reid");
  await visit(page, `/catalog/${workflow}`);
  const [field, submit] = [page.getByLabel("Quote"), page.getByRole("button", { name: "Submit request" })];

  const release = await holdBack(page, "slow.txt");
  await field.setInputFiles(text("slow.txt"));
  await submit.click();
  await expect(page.getByRole("alert")).toContainText("still being uploaded");
  await expectAccessible(page);
  release();
  await expect(page.getByText("Attached: slow.txt")).toBeVisible();
  await expect(page.getByRole("alert")).toBeHidden();

  await holdBack(page, "stuck.txt");
  for (const stop of [
    () => page.getByRole("button", { name: "Cancel" }).click(),
    () => field.setInputFiles(text("right.txt")),
  ]) {
    await field.setInputFiles(text("stuck.txt"));
    await expect(page.getByText("Uploading stuck.txt")).toBeVisible();
    const [aborted] = await Promise.all([page.waitForEvent("requestfailed"), stop()]);
    expect(new URL(aborted.url()).searchParams.get("name")).toBe("stuck.txt");
    await expect(page.getByText("Attached:")).toBeVisible();
    await expect(field).toBeFocused();
  }
  await expect(page.getByText("Attached: right.txt")).toBeVisible();
  await submit.click();
  await expect(page.locator(".answers").getByRole("link")).toHaveText(["right.txt (10 bytes)"]);
});

test("a refused file stops the form once, even if the field is optional", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Refused quote", FIELDS));
  const page = await signIn("Marcus Reid");
  await visit(page, `/catalog/${workflow}`);
  await page.getByLabel("Quote").setInputFiles(text("long.txt", 3000));
  const submit = page.getByRole("button", { name: "Submit request" });
  await submit.dblclick();
  await expect(page.getByRole("alert")).toContainText("long.txt was not attached. Choose a file of at most 2 KB.");
  await submit.click();
  await expect(page.getByText("Waiting for")).toBeVisible();
  const runs = await demo.api("admin@example.com")<{ items: [] }>("GET", `/runs?definitionId=${workflow}`);
  expect(runs.items).toHaveLength(1);
});

test("without scripts, a refused file is not shown as attached, and no other limit is named", async ({
  demo,
  signIn,
}) => {
  const workflow = await demo.publish(managerApproves("Plain quote", FIELDS));
  const page = await signIn("Marcus Reid", { javaScriptEnabled: false });
  await page.goto(`/catalog/${workflow}`);
  for (const [bytes, cause] of [
    [3000, "Choose a file of at most 2 KB."],
    [26 << 20, "The file is larger than this field allows."],
  ] as const) {
    await page.getByLabel("Quote").setInputFiles(text("long.txt", bytes));
    // A debug build is slow to encrypt 25 MB.
    await page.getByRole("button", { name: "Submit request" }).click({ timeout: 60_000 });
    await expect(page.getByRole("alert")).toContainText(cause);
    await expect(page.getByText("Attached:")).toBeHidden();
  }
});

test("without scripts, an attached file can be left out or replaced", async ({ demo, signIn }) => {
  const fields = [...FIELDS, { name: "offer", type: "file" }, { name: "why", type: "string", required: true }];
  const workflow = await demo.publish(managerApproves("Two plain files", fields));
  const page = await signIn("Marcus Reid", { javaScriptEnabled: false });
  await page.goto(`/catalog/${workflow}`);
  await page.getByLabel("Quote").setInputFiles(text("quote.txt"));
  await page.getByLabel("Offer").setInputFiles(text("old.txt"));
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByLabel("Leave it out")).toHaveCount(2);
  await expect(page.getByRole("button", { name: "Remove" })).toHaveCount(0);
  for (const box of await page.getByLabel("Leave it out").all()) await box.check();
  await page.getByLabel("Offer").setInputFiles(text("new.txt"));
  await page.getByLabel("Why").fill("Cheaper");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.locator(".answers").getByRole("link")).toHaveText(["new.txt (10 bytes)"]);
});

test("a hidden field's file holds nothing back, and a sent-back request shows the approver's file", async ({
  demo,
  signIn,
}) => {
  const workflow = await demo.publish(
    managerApproves("Corrected quote", [
      { name: "more", type: "boolean" },
      { ...FIELDS[0], visibleWhen: "more" },
      { name: "corrections", type: "file", editableIn: ["ask"] },
    ]),
  );
  const page = await signIn("Bo Lindqvist");
  await visit(page, `/catalog/${workflow}`);
  await page.getByLabel("More").check();
  await page.getByLabel("Quote").setInputFiles(text("wrong.exe"));
  await expect(page.getByText("wrong.exe was not attached")).toBeVisible();
  await page.getByLabel("More").uncheck();
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByText("Waiting for Maya Chen")).toBeVisible();

  const maya = await signIn("Maya Chen");
  await maya.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Inbox" }).click();
  await maya.getByRole("link", { name: /Corrected quote/ }).click();
  await maya.getByLabel("Corrections").setInputFiles(text("notes.txt"));
  await expect(maya.getByText("Attached: notes.txt")).toBeVisible();
  await maya.getByLabel("Comment").fill("See my notes");
  await maya.getByRole("button", { name: "Send back" }).click();
  await expect(page.getByRole("button", { name: "Submit again" })).toBeVisible();
  await expect(page.locator(".answers dt")).toHaveText([/^Corrections · set by Maya Chen/]);
  await expect(page.locator(".answers").getByRole("link")).toHaveText(["notes.txt (10 bytes)"]);
});

// Nothing that an author types is lost: not to another author, to leaving the page, or to the network.

import type { Page } from "@playwright/test";
import type { Countersign } from "../support/countersign";
import { Designer } from "../support/designer";
import { expect, expectAccessible, managerApproves, test, visit } from "../support/fixtures";

interface Draft {
  description?: string;
  organizationId: string | null;
}

function stored(demo: Countersign, id: string): { draft: () => Promise<Draft>; refused: () => Promise<unknown[]> } {
  const admin = demo.api("admin@example.com");
  const refused = async (): Promise<unknown[]> => {
    const { items } = await admin<{ items: { number: number; outcome: string }[] }>("GET", `/workflows/${id}/history`);
    const entries = items.filter(({ outcome }) => outcome === "refused");
    const drafts = entries.map(({ number }) => admin<Draft>("GET", `/workflows/${id}/history/${number}`));
    return (await Promise.all(drafts)).map(({ description }) => description);
  };
  return { draft: () => admin<Draft>("GET", `/workflows/${id}`), refused };
}

/** By a link, so that Back stays within the document. */
async function openFromList(page: Page, name: string): Promise<Designer> {
  await visit(page, "/workflows");
  await page.getByRole("link", { name }).first().click();
  await page.getByRole("tab", { name: "Flow" }).waitFor();
  return new Designer(page);
}

const WAYS_OUT: Record<string, (page: Page) => Promise<unknown>> = {
  "a link": (page) => page.getByRole("link", { name: "Leave the designer" }).click(),
  Back: (page) => page.goBack(),
  "another address": (page) => page.on("dialog", (dialog) => void dialog.accept()).goto("/catalog"),
};

for (const [way, leave] of Object.entries(WAYS_OUT)) {
  test(`typing and leaving at once by ${way} loses nothing, with a conflict or without`, async ({ demo, signIn }) => {
    const name = `Left by ${way}`;
    const id = await demo.publish(managerApproves(name, []));
    const { draft, refused } = stored(demo, id);
    const [priya, alex] = [await signIn("Priya Raman"), await signIn("Alex Morgan")];
    const [hers, his] = [await openFromList(priya, name), await openFromList(alex, name)];
    await hers.describe("Hers");
    await leave(priya);
    await expect.poll(draft).toMatchObject({ description: "Hers" });

    await his.describe("His");
    await leave(alex);
    await expect.poll(refused).toEqual(["His"]);
    expect(await draft()).toMatchObject({ description: "Hers" });

    await visit(alex, "/notifications");
    await alex.getByRole("link", { name: `Your changes to "${name}" conflicted` }).click();
    await expect(alex.getByRole("heading", { name: "What Alex Morgan would have changed" })).toBeVisible();
    await alex.getByRole("button", { name: "Restore as the draft" }).click();
    await expect.poll(draft).toMatchObject({ description: "His" });
  });
}

test("an overwritten author is told, sees who changed what, and gets her work back", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Overwritten", []));
  const [priya, alex] = [await signIn("Priya Raman"), await signIn("Alex Morgan")];
  const [hers, his] = [await Designer.open(priya, id), await Designer.open(alex, id)];
  await hers.describe("Hers");
  await hers.saved();
  await his.describe("His");
  await expect(alex.getByText("Priya Raman changed this draft.")).toBeVisible();
  await expect(his.saveState).toHaveText("Not saved");
  await expect.poll(stored(demo, id).refused).toEqual(["His"]);
  await alex.getByRole("button", { name: "Replace theirs with mine" }).click();
  await his.saved();

  await expect(hers.saveState).toHaveText("Out of date");
  await expect(priya.getByText("Alex Morgan replaced this draft.")).toBeVisible();
  await priya.getByText("What they changed").click();
  await expect(priya.getByRole("group", { name: "Their changes" }).getByRole("deletion")).toHaveText("Hers");
  await expectAccessible(priya);

  await visit(priya, "/notifications");
  await priya.getByRole("link", { name: 'Alex Morgan replaced the draft of "Overwritten"' }).click();
  await expect(priya.getByRole("heading", { name: "What Priya Raman changed" })).toBeVisible();
  await priya.getByRole("button", { name: "Restore as the draft" }).click();
  await expect.poll(stored(demo, id).draft).toMatchObject({ description: "Hers" });
  await expect(alex.getByText("Priya Raman replaced this draft.")).toBeVisible();

  // His page is now out of date, and still restores over the newest draft.
  await his.tab("History");
  await alex.getByRole("button", { name: /^Alex Morgan.*Refused in a conflict/ }).click();
  await expect(alex.getByRole("region", { name: "Entry" }).getByRole("deletion")).toHaveText(["Hers", "Hers"]);
  await alex.getByRole("button", { name: "Restore as the draft" }).click();
  await his.saved();
  expect(await stored(demo, id).draft()).toMatchObject({ description: "His" });
});

test("Undo after loading their version does not erase it", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Undone", []));
  const { draft, refused } = stored(demo, id);
  const [priya, alex] = [await signIn("Priya Raman"), await signIn("Alex Morgan")];
  const [hers, his] = [await Designer.open(priya, id), await Designer.open(alex, id)];
  await hers.describe("Hers");
  await hers.saved();
  await his.describe("His");
  await alex.getByRole("button", { name: "Load their version" }).click();
  await alex.keyboard.press("Control+z");
  await expect(alex.getByRole("button", { name: "Undo" })).toBeDisabled();
  await expect(alex.getByLabel("Description")).toHaveValue("Hers");

  await alex.getByLabel("Name", { exact: true }).fill("Undone, and renamed");
  await expect.poll(draft).toMatchObject({ name: "Undone, and renamed", description: "Hers" });
  expect(await refused()).toEqual(["His"]);
});

test("a lost answer to one's own save is no conflict", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Lost answer", []));
  const { draft, refused } = stored(demo, id);
  const page = await signIn("Priya Raman");
  const designer = await Designer.open(page, id);
  await page.route(
    "**/fn/save_draft",
    async (route) => {
      await route.fetch();
      await route.fulfill({ status: 408 });
    },
    { times: 1 },
  );
  await designer.describe("Arrived");
  await expect(designer.saveState).toHaveText("Not saved");
  expect(await draft()).toMatchObject({ description: "Arrived" });
  await designer.describe("Arrived, and more");
  await designer.saved();
  expect([(await draft()).description, await refused()]).toEqual(["Arrived, and more", []]);
});

test("what the server never got comes back after Back", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Unreachable", []));
  const page = await signIn("Priya Raman");
  const designer = await openFromList(page, "Unreachable");
  await page.route("**/fn/save_draft", (route) => route.fulfill({ status: 408 }));
  await designer.describe("Typed offline");
  await expect(designer.saveState).toHaveText("Not saved");
  await designer.tab("JSON");
  await page.getByLabel("The definition as JSON").fill("{ half");
  const lastTry = page.waitForResponse("**/fn/save_draft");
  await page.goBack();
  await lastTry;
  await page.unrouteAll();

  await Designer.open(page, id);
  await expect(page.getByText("Changes that were not saved when you left are back.")).toBeVisible();
  await expect.poll(stored(demo, id).draft).toMatchObject({ description: "Typed offline" });
  await designer.tab("JSON");
  await expect(page.getByLabel("The definition as JSON")).toHaveValue("{ half");
});

test("restoring a version leaves the workflow in its present organization", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const former = await admin("POST", "/organizations", { name: "Former" });
  const present = await admin("POST", "/organizations", { name: "Present" });
  const id = await demo.publish({ ...managerApproves("Moved", []), description: "First", organizationId: former.id });
  await admin("PATCH", `/workflows/${id}`, { organizationId: present.id });
  const designer = await Designer.open(await signIn("Alex Morgan"), id);
  await designer.describe("Second");
  await designer.saved();
  await designer.tab("Versions");
  await designer.page.getByRole("button", { name: "Restore as the draft" }).click();
  await expect.poll(stored(demo, id).draft).toMatchObject({ description: "First", organizationId: present.id });
});

test("two tabs that were left with no network both keep their work", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Two tabs offline", []));
  const first = await signIn("Alex Morgan");
  const tabs = [
    await openFromList(first, "Two tabs offline"),
    await openFromList(await first.context().newPage(), "Two tabs offline"),
  ];
  await first.context().route("**/fn/save_draft", (route) => route.fulfill({ status: 408, body: "" }));
  for (const [index, tab] of tabs.entries()) {
    await tab.describe(`Tab ${index + 1}`);
    await expect(tab.saveState).toHaveText("Not saved");
    const lastTry = tab.page.waitForResponse("**/fn/save_draft");
    await tab.page.goBack();
    await lastTry;
  }
  await first.context().unrouteAll();

  await Designer.open(first, id);
  const { draft, refused } = stored(demo, id);
  await expect.poll(async () => [(await draft()).description, ...(await refused())].sort()).toEqual(["Tab 1", "Tab 2"]);
});

test("a page whose workflow has been deleted stops saying Saved", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Deleted meanwhile", []));
  const designer = await Designer.open(await signIn("Priya Raman"), id);
  await demo.api("admin@example.com")("DELETE", `/workflows/${id}`);
  await expect(designer.saveState).toHaveText("Not saved");
  await expect(designer.page.getByText("This workflow has been deleted or moved.")).toBeVisible();
});

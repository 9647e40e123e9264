// Searching, sorting and selecting in the lists, on a desktop, on a phone and without scripts.

import type { Countersign } from "../support/countersign";
import { expect, expectAccessible, test, visit } from "../support/fixtures";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };
const CITIES = ["Oslo", "Lima", "Osaka"];

/** One request for each city. Returns their numbers. */
async function requestTrips(demo: Countersign, name: string, submitter: string, approver: string): Promise<string[]> {
  const steps = [{ id: "ask", type: "approval", config: { approvers: [`user:${approver}`] } }];
  const variables = [{ name: "city", label: "City", type: "string" }];
  const workflow = await demo.publish({ name, category: "user_self_service", variables, steps });
  const numbers: string[] = [];
  for (const city of CITIES) {
    const start = `/workflows/${workflow}/start`;
    numbers.push((await demo.api(submitter)<{ number: string }>("POST", start, { variables: { city } })).number);
  }
  return numbers;
}

for (const [where, name, options] of [
  ["on a desktop", "Ferry", {}],
  ["on a phone", "Coach", PHONE],
  ["without scripts", "Barge", { javaScriptEnabled: false }],
] as const) {
  test(`requests are searched and sorted ${where}`, async ({ demo, signIn }) => {
    const numbers = await requestTrips(demo, name, "keira.walsh@example.com", "victor.alves@example.com");
    const page = await signIn("Keira Walsh", options);
    const [rows, search] = [page.locator("tbody tr"), page.getByLabel("Search requests")];
    const submitted = page.getByRole("columnheader", { name: "Submitted" });
    const hasScripts = !("javaScriptEnabled" in options);
    await (hasScripts ? visit(page, "/requests") : page.goto("/requests"));
    await search.pressSequentially(`${name} os`);
    if (!hasScripts) await page.getByRole("button", { name: "Filter" }).click();
    await expect(rows).toHaveText([/City: Osaka.*Victor Alves/, /City: Oslo/]);
    await expect(page.getByText("2 results")).toBeVisible();
    await expect(submitted).toHaveAttribute("aria-sort", "descending");

    await submitted.getByRole("link").click();
    await expect(rows).toHaveText([/Oslo/, /Osaka/]);
    await expect(submitted).toHaveAttribute("aria-sort", "ascending");
    if (hasScripts) await expectAccessible(page);

    await search.fill(numbers[1] ?? "");
    await search.press("Enter");
    await expect(rows).toHaveText([/Lima/]);
    await expect(submitted).toHaveAttribute("aria-sort", "ascending");
    await page.goBack();
    await expect(search).toHaveValue(`${name} os`);
  });
}

test("the inbox keeps its search and order through a decision, and selects all", async ({ demo, signIn }) => {
  await requestTrips(demo, "Sleeper", "bo.lindqvist@example.com", "jin.park@example.com");
  const page = await signIn("Jin Park");
  const [rows, search] = [page.locator(".inbox-list tbody tr"), page.getByLabel("Search the inbox")];
  await visit(page, "/inbox?sort=-opened");
  await search.pressSequentially("sleeperx", { delay: 100 });
  await expect(page.getByRole("heading", { name: "Nothing matches" })).toBeVisible();
  await page.keyboard.press("Backspace");
  await expect(rows).toHaveText([/Osaka/, /Lima/, /Oslo/]);

  await rows.nth(1).getByRole("link").click();
  await expect(page.getByRole("article")).toContainText(/REQ-\d+.*Lima/);
  await page.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(rows).toHaveText([/Osaka/, /Oslo/]);
  await expect(page.getByRole("article")).toContainText("Oslo");
  await expect(search).toHaveValue("sleeper");

  await page.getByLabel("Select all on this page").check();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Approve selected" }).click();
  await expect(page.getByRole("button", { name: "Approve 2 requests" })).toBeVisible();
});

test("Start run tells workflows of one name apart", async ({ demo, signIn }) => {
  const steps = [{ id: "end", type: "end" }];
  for (const name of ["North", "South"]) {
    const organizationId = (await demo.api("admin@example.com")("POST", "/organizations", { name })).id;
    await demo.publish({ name: "Kayak", category: "user_self_service", organizationId, steps });
  }
  const page = await signIn("Alex Morgan");
  await visit(page, "/runs");
  await page.getByRole("button", { name: "Start run" }).click();
  await page.getByRole("dialog").getByRole("combobox", { name: "Workflow" }).fill("kayak");
  await expect(page.getByRole("dialog").getByRole("option")).toHaveText(["Kayak (North)", "Kayak (South)"]);
});

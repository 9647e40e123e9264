// Packages, separation of duties and the evidence that they leave.

import type { Page } from "@playwright/test";
import { expect, expectAccessible, findInCatalog, hydrated, signInAs, visit } from "../support/fixtures";
import { test } from "../support/stories";

const press = (page: Page, name: string | RegExp): Promise<void> =>
  page.getByRole("button", { name, exact: true }).click();
const unfold = (page: Page, text: string): Promise<void> => page.locator("summary", { hasText: text }).first().click();

for (const javaScriptEnabled of [true, false]) {
  const how = javaScriptEnabled ? "with" : "without";

  test(`a package needs an exception, and is accounted for afterwards, ${how} scripts`, async ({ own, openPage }) => {
    test.slow();
    const signIn = async (name: string): Promise<Page> => {
      const page = await openPage({ baseURL: own.url, javaScriptEnabled });
      await signInAs(page, name);
      return page;
    };
    const open = async (page: Page, path: string): Promise<unknown> =>
      javaScriptEnabled ? visit(page, path) : page.goto(path);
    const look = async (page: Page, name: string): Promise<void> => {
      if (!javaScriptEnabled) return;
      await expectAccessible(page);
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: `${folder}/access-${name}.png`, fullPage: true });
    };
    const admin = own.api("admin@example.com");
    await admin("POST", "/groups", { key: "enter", name: "Enter invoices" });
    await admin("POST", "/groups", { key: "approve", name: "Approve invoices" });
    const { id: boId } = await own.api("bo.lindqvist@example.com")("GET", "/me");
    await admin("PUT", `/groups/enter/members/${boId}`);
    const [alex, bo] = [await signIn("Alex Morgan"), await signIn("Bo Lindqvist")];
    const [felix, maya] = [await signIn("Felix Brandt"), await signIn("Maya Chen")];

    await open(alex, "/conflicts/rules");
    await unfold(alex, "Add a rule");
    await alex.getByLabel("Name").fill("Four eyes");
    for (const group of ["Enter invoices", "Approve invoices"]) await alex.getByLabel(group).check();
    await alex.getByLabel("If someone would be in two").selectOption("approve");
    await alex.getByLabel("Who may grant an exception").fill("maya.chen@example.com");
    await look(alex, "rule");
    await press(alex, "Save");
    await expect(alex.getByText("Needs an exception from maya.chen@example.com")).toBeVisible();

    await open(alex, "/packages");
    await unfold(alex, "Add a package");
    await alex.getByLabel("Name").fill("Payables lead");
    await alex.getByLabel("Key").fill("payables");
    for (const group of ["Approve invoices", "Finance reports"]) await alex.getByLabel(group).check();
    await alex.getByLabel("Owner").first().fill("felix.brandt@example.com");
    await alex.getByLabel("Longest duration").fill("90d");
    await press(alex, "Add");
    await press(alex, "Make it requestable");
    await expect(alex.getByRole("link", { name: "Open its workflow" })).toBeVisible();

    await open(bo, "/catalog");
    await findInCatalog(bo, "Payables lead");
    await expect(bo.getByText('together with Enter invoices, by the rule "Four eyes"')).toBeVisible();
    if (javaScriptEnabled) await hydrated(bo);
    await bo.getByLabel("Why is it needed?").fill("Holiday cover");
    await bo.getByLabel("30 days").check();
    await look(bo, "form");
    await press(bo, "Submit request");
    await bo.waitForURL(/\/requests\//);

    await open(felix, "/inbox?q=payables");
    await expect(felix.getByText("Their groups: Enter invoices.")).toBeVisible();
    await expect(felix.getByText("It needs a time-limited exception")).toBeVisible();
    await look(felix, "approval");
    const { items } = await own.api("felix.brandt@example.com")<{ items: { id: string }[] }>(
      "GET",
      "/approvals?q=payables",
    );
    await open(felix, `/inbox/selected?ids=${items[0]?.id}`);
    await expect(felix.getByText("It conflicts with other access. Open it to decide.")).toBeVisible();
    await open(felix, "/inbox?q=payables");
    await press(felix, "Approve");
    await expect(felix.getByRole("button", { name: "Reject" })).toBeHidden();
    await open(maya, "/inbox?q=payables");
    await expect(maya.getByText("You are asked for an exception")).toBeVisible();
    await look(maya, "exception");
    await press(maya, "Approve");
    await expect(maya.getByRole("button", { name: "Reject" })).toBeHidden();

    await open(bo, bo.url());
    await look(bo, "request");
    await bo.goto((await bo.getByRole("link", { name: "Open receipt" }).getAttribute("href")) ?? "");
    for (const words of ["Holiday cover", "Felix Brandt approved", "an exception to", "was given the package"]) {
      await expect(bo.locator("body")).toContainText(words);
    }
    await look(bo, "receipt");
    await open(maya, "/catalog");
    await maya.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Conflicts" }).click();
    await maya.getByRole("link", { name: "Exceptions" }).click();
    await expect(maya.getByRole("row", { name: /Bo Lindqvist/ })).toContainText("Four eyes");

    await open(alex, "/access-history?group=approve");
    await expect(alex.getByRole("row", { name: /Bo Lindqvist/ })).toContainText(/Package Payables lead.*Felix Brandt/);
    await look(alex, "history");

    await open(bo, "/access");
    await look(bo, "mine");
    await bo.getByLabel(/^Give up.*Payables lead/).click();
    await press(bo, "Yes, give it up");
    await expect(bo.getByText("Approve invoices")).toBeHidden();
    await expect(bo.getByText("Enter invoices").first()).toBeVisible();
  });
}

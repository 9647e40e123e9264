// A tab that stays open while the server is upgraded is told to reload, and keeps what was typed.

import type { Page } from "@playwright/test";
import { expect, hydrated, managerApproves, test, visit } from "../support/fixtures";

/** From now until it is reloaded, the page says that it came from another build. */
async function outdate(page: Page): Promise<void> {
  await page.evaluate("document.querySelector('meta[name=countersign-build]').content = 'older'");
}

test("a form of an outdated tab keeps all but its secret across the reload", async ({ demo, signIn }) => {
  const [admin, page] = [demo.api("admin@example.com"), await signIn("Alex Morgan")];
  await visit(page, "/settings/connectors");
  await outdate(page);
  await page.getByText("Add a connector").click();
  await page.getByLabel("Name", { exact: true }).fill("upgraded");
  await page.getByLabel("Address", { exact: true }).fill(demo.url);
  await page.getByLabel("Authentication").selectOption("bearer");
  await page.getByLabel("Token, password or client secret").fill("hunter2");
  await page.getByLabel("Every author may publish").check();
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await expect(page.getByRole("alert")).toContainText("Countersign has been updated; reload this page");
  expect(JSON.stringify(await admin("GET", "/connectors"))).not.toContain("upgraded");

  await page.getByLabel("Path to test").fill("/typed-afterwards");
  expect(await page.evaluate("JSON.stringify(sessionStorage)")).not.toContain("hunter2");
  await page.getByRole("button", { name: "Reload" }).click();
  await expect(page.getByRole("alert")).toContainText("check what you typed, and send it again");
  await expect(page.getByLabel("Name", { exact: true })).toHaveValue("upgraded");
  await expect(page.getByLabel("Authentication")).toHaveValue("bearer");
  await expect(page.getByLabel("Every author may publish")).toBeChecked();
  await expect(page.getByLabel("Path to test")).toHaveValue("/typed-afterwards");
  await expect(page.getByLabel("Token, password or client secret")).toHaveValue("");
  expect(await page.evaluate("sessionStorage.length")).toBe(0);

  await page.getByLabel("Token, password or client secret").fill("hunter2");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await expect(page.getByRole("heading", { name: "upgraded" })).toBeVisible();
});

test("a request that the new server cannot read keeps its answers across the reload", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Upgraded desk", [{ name: "reason", type: "text" }]));
  const page = await signIn("Bo Lindqvist");
  await visit(page, `/catalog/${workflow}`);
  await outdate(page);
  await page.route("**/fn/submit_request", (route) => route.continue({ postData: { renamed: true } }), { times: 1 });
  await page.getByLabel("Reason").fill("Typed with care");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByRole("alert")).toContainText("Countersign has been updated; reload this page");

  await page.reload();
  await hydrated(page);
  await expect(page.getByLabel("Reason")).toHaveValue("Typed with care");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page).toHaveURL(/\/requests\//);
  await expect(page.getByText("Typed with care")).toBeVisible();
});

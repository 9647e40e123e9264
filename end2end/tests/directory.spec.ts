// The tables of people and groups, and the pages of single things.

import { expect, expectAccessible, hydrated, test, visit } from "../support/fixtures";

test("people are filtered and sorted through the address, without losing the focus", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  for (const name of ["Abel", "Berta", "Cleo"]) {
    const { id } = await admin("POST", "/users", { email: `${name}@quill.example`, displayName: `${name} Quill` });
    if (name === "Berta") await admin("PATCH", `/users/${id}`, { active: false });
  }
  const page = await signIn("Alex Morgan");
  const names = page.getByRole("table", { name: "People" }).locator("td.title > a");
  await visit(page, "/people");
  await page.getByLabel("Search people").pressSequentially("quill", { delay: 150 });
  await expect(names).toHaveText(["Abel Quill", "Berta Quill", "Cleo Quill"]);
  await expect(page.getByLabel("Search people")).toBeFocused();
  await page.getByRole("link", { name: "Name", exact: true }).click();
  await expect(names).toHaveText(["Cleo Quill", "Berta Quill", "Abel Quill"]);
  await page.getByLabel("Filter by state").selectOption("Active");
  await expect(names).toHaveText(["Cleo Quill", "Abel Quill"]);
  await page.reload();
  await hydrated(page);
  await expect(names).toHaveText(["Cleo Quill", "Abel Quill"]);
  await page.goBack();
  await expect(names).toHaveCount(3);
  await expect(page.getByLabel("Filter by state")).toHaveValue("");
});

test("select all removes the members who are shown, and no tick carries over", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  await admin("POST", "/groups", { key: "rowing", name: "Rowing" });
  for (const name of ["Ada Oar", "Ben Oar", "Cy Helm"]) {
    const { id } = await admin("POST", "/users", { email: `${name.replace(" ", ".")}@example.com`, displayName: name });
    await admin("PUT", `/groups/rowing/members/${id}`);
  }
  const page = await signIn("Alex Morgan");
  await visit(page, "/groups/rowing");
  await page.getByLabel("Select Cy Helm").check();
  await page.getByLabel("Search members").fill("oar");
  await expect(page.getByLabel("Select Cy Helm")).toHaveCount(0);
  await expect(page.getByRole("checkbox", { checked: true })).toHaveCount(0);
  await page.getByLabel("Select all").check();
  await page.getByText("Remove selected").click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Yes, remove them" }).click();
  await expect(page.getByLabel("Select Cy Helm")).not.toBeChecked();
  await expect(page.getByRole("button", { name: "Yes, remove them" })).toBeHidden();
  expect(await admin("GET", "/groups/rowing/members")).toMatchObject({ items: [{ displayName: "Cy Helm" }] });
});

test("a role's page explains it and finds its holders, on a phone without scripts", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const role = { name: "deputies", permissions: ["workflow:submit_on_behalf_of"], onBehalfOfScope: "reports" };
  await admin("POST", "/roles", role);
  const grants: string[] = [];
  for (const name of ["bo.lindqvist", "maya.chen"]) {
    grants.push(`/users/${(await demo.api(`${name}@example.com`)("GET", "/me")).id}/roles/deputies`);
  }
  for (const grant of grants) await admin("PUT", grant);
  const page = await signIn("Alex Morgan", { javaScriptEnabled: false, viewport: { width: 360, height: 740 } });
  await page.goto("/settings/roles");
  for (const tab of await page.getByRole("navigation", { name: "Settings" }).last().getByRole("link").all()) {
    const box = await tab.boundingBox();
    expect(box && box.x + box.width).toBeLessThanOrEqual(360);
  }
  await page.getByRole("link", { name: "deputies" }).click();
  await expect(page.getByRole("main")).toContainText("Submit for othersAsk for things for other people");
  await expect(page.getByRole("main")).not.toContainText("workflow:");
  await expect(page.getByRole("definition")).toContainText(["2", "Their direct reports"]);
  await page.getByRole("link", { name: "Holders" }).click();
  await page.getByLabel("Search holders").fill("maya");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("table", { name: "Holders" }).locator("td.title > a")).toHaveText(["Maya Chen"]);
  // Later tests share the demo, and rely on these two submitting only for themselves.
  for (const grant of grants) await admin("DELETE", grant);
});

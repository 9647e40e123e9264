import type { Countersign } from "../support/countersign";
import { Designer } from "../support/designer";
import { expect, expectAccessible, findInCatalog, test, visit } from "../support/fixtures";

/** Managed by Grace Adeyemi, who has no role beyond requestor. */
async function group(demo: Countersign, key: string, name: string): Promise<void> {
  const admin = demo.api("admin@example.com");
  const grace = await demo.api("grace.adeyemi@example.com")("GET", "/me");
  await admin("POST", "/groups", { key, name });
  await admin("PUT", `/groups/${key}/managers/${grace.id}`);
}

test("one click gives a group a form, and someone joins through it", async ({ demo, signIn }) => {
  await group(demo, "choir", "Choir");
  const grace = await signIn("Grace Adeyemi");
  await grace.getByRole("link", { name: "My access" }).click();
  await grace.getByRole("link", { name: "Choir" }).click();
  await grace.getByRole("link", { name: "Forms" }).click();
  await grace.getByRole("button", { name: "Use the default form" }).click();
  await expect(grace.getByRole("link", { name: "Edit Join Choir" })).toBeVisible();
  await expectAccessible(grace);

  const marcus = await signIn("Marcus Reid");
  await marcus.getByRole("link", { name: "My access" }).click();
  await marcus.getByRole("link", { name: "Choir" }).click();
  await marcus.getByRole("button", { name: "Submit request" }).click();
  await expect(marcus.getByText("Waiting for")).toBeVisible();

  await visit(grace, "/inbox");
  await grace.getByRole("link", { name: /Join Choir/ }).click();
  await grace.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(marcus.getByText("Marcus Reid was added to Choir")).toBeVisible();
  await visit(marcus, "/groups/choir");
  await expect(marcus.getByText("You are a member")).toBeVisible();
});

test("a group's manager imports a form from Grouper, mends its layout and publishes it", async ({ demo, signIn }) => {
  await group(demo, "lab", "Lab");
  const page = await signIn("Grace Adeyemi");
  await visit(page, "/groups/lab/forms");
  await page.getByRole("link", { name: "Import from Grouper" }).click();
  await page.getByLabel("Name", { exact: true }).fill("Lab access");
  for (const [index, file] of ["approvals.json", "params.json", "form.html"].entries()) {
    await page.locator("input[type=file]").nth(index).setInputFiles(`../server/tests/files/grouper/${file}`);
    await expect(page.locator("textarea").nth(index)).not.toHaveValue("");
  }
  await page.getByRole("button", { name: "Read it" }).click();
  await expect(page.getByText('The action "ringBell" has no counterpart')).toBeVisible();
  await page.getByLabel("g-lab").selectOption("Lab");
  await page.getByRole("button", { name: "Create the draft" }).click();
  await expect(page.getByRole("alert")).toContainText(`Say which group Grouper's "g-staff" is.`);
  await expectAccessible(page);
  await page.getByLabel("g-staff").selectOption("Buyers");
  await page.getByRole("button", { name: "Create the draft" }).click();

  const designer = new Designer(page);
  await designer.tab("Form");
  await expect(page.getByRole("region", { name: "Preview" })).toContainText("why you need the lab at Åre");
  const html = page.getByLabel("HTML");
  const layout = await html.inputValue();
  await html.fill(layout.replace('name="reason"', 'name="reasn"'));
  await expect(designer.problems).toContainText('Did you mean "reason"?');
  await html.fill(layout.replace(/<script>.*/, ""));
  await expect(designer.problems).toHaveText("No problems");
  await designer.publish();

  const owen = await signIn("Owen Price");
  await findInCatalog(owen, "Lab access");
  await owen.getByLabel("Café rules").check();
  await owen.getByRole("button", { name: "Submit request" }).click();
  await expect(owen.getByText("Waiting for Felix Brandt")).toBeVisible();
});

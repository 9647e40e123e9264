import type { Page } from "@playwright/test";
import { catalogItem, expect, expectAccessible, follow, test, visit } from "../support/fixtures";

async function press(page: Page, name: string): Promise<void> {
  await page.getByRole("button", { name, exact: true }).click();
}

async function unfold(page: Page, summary: string): Promise<void> {
  await page.locator("summary", { hasText: summary }).click();
}

test("HR onboards a new hire, who signs in and finds their access", async ({ signIn }) => {
  const hana = await signIn("Hana Okafor");
  await catalogItem(hana, "Onboarding").click();
  await hana.getByLabel("Full name").fill("Wren Adler");
  await hana.getByLabel("Work address").fill("wren.adler@example.com");
  await hana.getByLabel("Job title").fill("Buyer");
  await hana.getByLabel("First day").fill("2030-03-01");
  await hana.getByLabel("Phone number").fill("+1 555 0188");
  await press(hana, "Submit request");
  await expect(hana.getByText("********")).toBeVisible();

  const felix = await signIn("Felix Brandt");
  await visit(felix, "/inbox");
  await felix.getByRole("link", { name: /Onboarding/ }).click();
  await expect(felix.getByRole("article").getByText("Wren Adler")).toBeVisible();
  await press(felix, "Approve");
  await expect(hana.getByRole("status").filter({ hasText: "Completed" })).toBeVisible();

  const wren = await signIn("Wren Adler");
  await follow(wren, "My account");
  await expect(wren.getByRole("listitem").filter({ hasText: "Buyers" })).toContainText("Member");

  const alex = await signIn("Alex Morgan");
  await visit(alex, hana.url());
  await press(alex, "Reveal personal data");
  await expect(alex.getByRole("dialog")).toContainText("+1 555 0188");
});

for (const javaScriptEnabled of [true, false]) {
  test(`an administrator sets a person up, ${javaScriptEnabled ? "with" : "without"} scripts`, async ({ signIn }) => {
    const page = await signIn("Alex Morgan", { javaScriptEnabled });
    const open = (path: string): Promise<unknown> => (javaScriptEnabled ? visit(page, path) : page.goto(path));
    const name = javaScriptEnabled ? "ines" : "ivar";

    await open("/settings/attributes");
    await unfold(page, "Add an attribute");
    await page.getByLabel("Name", { exact: true }).first().fill(`${name}Badge`);
    await page.getByLabel("Personal data").first().check();
    await press(page, "Save attribute");
    await expect(page.getByRole("row", { name: `${name}Badge` })).toContainText("Personal data");

    await open("/settings/roles");
    await unfold(page, "Add a role");
    await page.getByLabel("Name", { exact: true }).fill(`${name}-role`);
    await page.getByLabel("See everybody's requests", { exact: true }).check();
    await press(page, "Save role");
    await expect(page.getByRole("heading", { name: `${name}-role` })).toBeVisible();
    await expect(page.getByRole("main").locator("li strong")).toHaveText(["See everybody's requests"]);

    await open("/people");
    await unfold(page, "Add a person");
    await page.getByLabel("E-mail address").fill("Bo.Lindqvist@example.com");
    await page.getByLabel("Manager").fill("maya.chen@example.com");
    await page.getByLabel("Name").fill(name);
    await press(page, "Add");
    await expect(page.getByRole("alert")).toContainText("already exists");
    await page.getByLabel("E-mail address").fill(`${name}@example.com`);
    await press(page, "Add");
    await expect(page.getByRole("heading", { name, exact: true })).toBeVisible();
    await expect(page.getByLabel("Manager")).toHaveValue("maya.chen@example.com");

    await page.getByLabel(`${name}Badge`).fill("B-0042");
    await press(page, "Save profile");
    await expect(page.getByLabel(`${name}Badge`)).toHaveValue("********");
    await page.getByLabel("Title").fill("Clerk");
    await press(page, "Save profile");
    await expect(page.getByRole("definition")).toContainText([`${name}@example.com`, "Clerk"]);
    await page.getByRole("link", { name: "Reveal personal data" }).click();
    await expect(page.getByLabel(`${name}Badge`)).toHaveValue("B-0042");
    await page.getByRole("main").getByRole("link", { name: "Roles" }).click();
    await unfold(page, "Grant a role");
    await page.getByLabel("Role", { exact: true }).selectOption(`${name}-role`);
    await press(page, "Grant");
    await press(page, `Revoke ${name}-role`);
    await expect(page.getByRole("button", { name: /^Revoke/ })).toHaveCount(1);
    const person = new URL(page.url()).pathname;

    await open("/groups");
    await unfold(page, "Add a group");
    await page.getByLabel("Key").fill(`${name}-team`);
    await press(page, "Add");
    await unfold(page, "Add a member");
    await page.getByLabel("Person").first().fill(`${name}@example.com`);
    await page.getByLabel("Person").first().blur();
    await press(page, "Add");
    await page.getByLabel(`Select ${name}`).check();
    await unfold(page, "Remove selected");
    await press(page, "Yes, remove them");
    await expect(page.getByText("Nobody yet")).toBeVisible();

    await open(person);
    await unfold(page, "Deactivate");
    await press(page, "Yes, deactivate");
    await expect(page.getByText("Deactivated", { exact: true })).toBeVisible();
  });
}

test("an import is previewed, asks about its dates, and is stored", async ({ signIn }) => {
  const page = await signIn("Alex Morgan");
  await visit(page, "/people/import");
  const buffer = Buffer.from("E-Mail;Name;Start date;Shoe\nzoe@example.com;Zoë Müller;01/02/2030;38\n", "latin1");
  await page.getByLabel("Choose a file").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer });
  await expect(page.getByRole("alert")).toContainText("ambiguous");
  await page.getByLabel("Dates like").selectOption("Day first");
  await expect(page.getByRole("row").last()).toContainText(/Zoë Müller.*2030-02-01/);
  await expect(page.getByText("not imported: Shoe")).toBeVisible();
  await expectAccessible(page);
  await press(page, "Import now");
  await page.getByRole("link", { name: "See people" }).click();
  await page.getByRole("searchbox").fill("zoe mull");
  await expect(page.getByRole("table", { name: "People" }).locator("tbody tr")).toHaveText([/Zoë Müller/]);
});

test("a token is shown once, works, and is revoked", async ({ demo, signIn }) => {
  const page = await signIn("Bo Lindqvist");
  await visit(page, "/account");
  await unfold(page, "Make a token");
  await page.getByLabel("What it is for").fill("My script");
  await page.getByLabel("Submit requests").check();
  await press(page, "Make token");
  const headers = { authorization: `Bearer ${await page.locator(".secret").innerText()}` };
  const me = (): Promise<Response> => fetch(`${demo.url}/api/me`, { headers });
  expect(await (await me()).json()).toMatchObject({ permissions: ["workflow:start"] });
  await page.getByLabel("Revoke My script").click();
  await press(page, "Yes, revoke it");
  await expect.poll(async () => (await me()).status).toBe(401);
});

test("the administrator's pages are accessible on a phone", async ({ demo, signIn }) => {
  const { id } = await demo.api("bo.lindqvist@example.com")("GET", "/me");
  const page = await signIn("Alex Morgan", { colorScheme: "dark", viewport: { width: 360, height: 740 } });
  const settings = ["roles", "attributes", "tokens"].map((tab) => `/settings/${tab}`);
  for (const path of ["/people", `/people/${id}`, "/groups", "/groups/buyers", "/account", ...settings]) {
    await visit(page, path);
    for (const summary of await page.locator("summary").all()) await summary.click();
    await expectAccessible(page);
  }
});

import { Designer } from "../support/designer";
import { catalogItem, expect, expectAccessible, managerApproves, test, visit } from "../support/fixtures";

for (const javaScriptEnabled of [true, false]) {
  test(`someone on a phone finds an item by a typo, a keyword and a topic, scripts ${javaScriptEnabled ? "on" : "off"}`, async ({
    signIn,
  }) => {
    const page = await signIn("Marcus Reid", { javaScriptEnabled, viewport: { width: 360, height: 740 } });
    const [results, topics] = [
      page.getByRole("heading", { level: 3 }),
      page.getByRole("navigation", { name: "Topics" }),
    ];
    const search = async (words: string): Promise<void> => {
      await page.getByRole("searchbox").fill(words);
      await page.getByRole("searchbox").press("Enter");
    };
    await expect(catalogItem(page, "Business trip")).toBeVisible();
    await expect(catalogItem(page, "Salary change")).toHaveCount(0);

    await search("labtop");
    await expect(results).toHaveText(["Laptop repair", "Equipment order"]);
    await expect(page.getByText("No exact match, but 2 that are close")).toBeVisible();
    await search("vacation");
    await expect(results).toHaveText(["Annual leave"]);
    await search("salary");
    await expect(page.getByRole("heading", { name: "Nothing matches" })).toBeVisible();

    await search("remote");
    await expect(results).toHaveText(["VPN access", "Working from home"]);
    await topics.getByRole("link", { name: "Workplace" }).click();
    await expect(page).toHaveURL(/q=remote&topic=Workplace/);
    await expect(results).toHaveText(["Working from home"]);
    await page.reload();
    await expect(topics.getByRole("link", { name: "Workplace" })).toHaveAttribute("aria-current", "true");
    if (javaScriptEnabled) await expectAccessible(page);
    await page.goBack();
    await expect(results).toHaveText(["VPN access", "Working from home"]);
    await expect(topics.locator("[aria-current]")).toHaveText("All topics");
    await page.goto("/catalog?q=vacation&topic=Workplace");
    await expect(page.getByText('Choose "All topics" to see what was found in others.')).toBeVisible();
  });
}

test("the catalog opens with what waits and what was used last", async ({ demo, signIn }) => {
  const daniel = await signIn("Daniel Mensah");
  await catalogItem(daniel, "Company card").click();
  await daniel.getByLabel("Why is it needed?").fill("Audits abroad");
  await daniel.getByRole("button", { name: "Submit request" }).click();
  await daniel.getByText("Daniel Mensah submitted the request").waitFor();
  await daniel.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Catalog" }).click();
  await expect(daniel.locator("section", { hasText: "Recently used" }).getByRole("link").first()).toHaveText(
    "Company card",
  );

  const lucia = await signIn("Lucía Ortega", { colorScheme: "dark" });
  await expectAccessible(lucia);
  await lucia.getByRole("link", { name: /to decide or work on/ }).click();
  await lucia.getByRole("link", { name: /Company card/ }).click();
  await lucia.getByRole("button", { name: "Reject", exact: true }).waitFor();

  await daniel.goBack();
  const run = new URL(daniel.url()).pathname.split("/").pop();
  await demo.api("daniel.mensah@example.com")("POST", `/runs/${run}/cancel`, {});
});

test("an author places an item for one group, and an administrator arranges its topic", async ({ demo, signIn }) => {
  const priya = await signIn("Priya Raman");
  const designer = await Designer.open(priya, await demo.publish(managerApproves("Tender", [])));
  await designer.tab("Settings");
  await expect(priya.locator("datalist option[value=Workplace]")).toHaveCount(1);
  await priya.getByLabel("Topic", { exact: true }).fill("Contracts");
  await priya.getByLabel("Icon").selectOption({ label: "briefcase" });
  await priya.getByRole("button", { name: "Add keyword" }).click();
  await priya.getByLabel("keyword 1", { exact: true }).fill("auction");
  await priya.getByRole("button", { name: "Add submitter" }).click();
  await expect(designer.problems.or(priya.locator(".problem")).getByText("Say which one").first()).toBeVisible();
  await priya.getByLabel("Which submitter 1").selectOption({ label: "Buyers" });
  await expectAccessible(priya);
  await designer.saved();
  await designer.publish();

  await visit(priya, "/catalog?q=auction");
  await expect(priya.getByRole("heading", { name: "Nothing matches" })).toBeVisible();
  const owen = await signIn("Owen Price");
  await expect(catalogItem(owen, "Tender")).toBeVisible();

  const alex = await signIn("Alex Morgan");
  await visit(alex, "/settings/topics");
  const names = alex.locator(".topic-setting h2");
  await expect(names.last()).toHaveText("Contracts");
  await alex.getByRole("button", { name: "Up Contracts" }).dblclick();
  await expect(names.last()).toHaveText("Purchasing");
  await expect(names.nth(-2)).toHaveText("Contracts");
  const contracts = alex.locator(".topic-setting", { hasText: "Contracts" });
  await expect(async () => {
    await contracts.getByText("Edit").click();
    await expect(contracts.getByLabel("Name in English")).toBeVisible({ timeout: 500 });
  }).toPass();
  await contracts.getByLabel("Name in English").fill("Legal matters");
  await expectAccessible(alex);
  await contracts.getByRole("button", { name: "Save" }).click();
  await expect(contracts.getByText("1 workflow · Legal matters")).toBeVisible();

  await owen.reload();
  await expect(owen.locator(".shelf h2")).toContainText(["Workplace", "Legal matters", "Purchasing"]);
});

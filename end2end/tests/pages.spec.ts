import { catalogItem, expect, expectAccessible, hydrated, test, visit } from "../support/fixtures";

for (const [colorScheme, width] of [
  ["light", 1440],
  ["dark", 360],
] as const) {
  test(`every page is accessible and loads directly: ${colorScheme}, ${width} px`, async ({ signIn }) => {
    const page = await signIn("Hana Okafor", { colorScheme, viewport: { width, height: 740 } });
    const check = async (): Promise<void> => {
      await expectAccessible(page);
      await page.reload();
      await hydrated(page);
    };
    const navigate = async (name: string): Promise<void> => {
      if (width < 800) await page.getByRole("button", { name: "Menu" }).click();
      await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name }).click();
      await expect(page.getByRole("heading", { name, exact: true })).toBeVisible();
    };
    await check();
    await catalogItem(page, "Equipment order").click();
    await page.getByLabel("Someone else").check();
    await page.getByRole("button", { name: "Submit request" }).click();
    await page.getByLabel("Who is it for?").fill("ma");
    await expect(page.getByRole("listbox")).toBeVisible();
    await check();
    await navigate("My requests");
    await page.getByRole("link", { name: "Finance reports access" }).first().waitFor();
    await check();
    await page.getByRole("link", { name: "Finance reports access" }).first().click();
    await page.getByRole("heading", { name: "Timeline" }).waitFor();
    await check();
    await navigate("Inbox");
    await check();
    await visit(page, "/nowhere");
    await expect(page.getByRole("heading", { name: "Not found" })).toBeVisible();
    await check();

    const owen = await signIn("Owen Price", { colorScheme, viewport: { width, height: 640 } });
    await visit(owen, "/inbox");
    await owen.getByRole("link", { name: /Leila Farouk/ }).click();
    for (const name of ["Approve", "Send back", "Reject"]) {
      await expect(owen.getByRole("button", { name, exact: true })).toBeInViewport({ ratio: 1 });
    }
    await expectAccessible(owen);
  });
}

test("the catalog's search is kept in the address", async ({ signIn }) => {
  const page = await signIn("Bo Lindqvist");
  await page.getByRole("searchbox").pressSequentially("monthly fin");
  await expect(page.getByRole("heading", { level: 3 })).toHaveText(["Finance reports access"]);
  await page.reload();
  await expect(page.getByRole("searchbox")).toHaveValue("monthly fin");
  await expect(page.getByRole("heading", { level: 3 })).toHaveText(["Finance reports access"]);
});

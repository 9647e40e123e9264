// A person's own language and time zone.

import type { Page } from "@playwright/test";
import { expect, hydrated, managerApproves, test, visit } from "../support/fixtures";

const ADMIN = "admin@example.com";
const NAME = "Alex Morgan";

const language = (page: Page) => page.locator("select[name=locale]");
const timeZone = (page: Page) => page.locator("select[name=timeZone]");

test.afterEach(async ({ demo }) => {
  await demo.api(ADMIN)("PATCH", "/me", { locale: null, timeZone: null });
});

for (const javaScriptEnabled of [true, false]) {
  test(`a choice applies at once, ${javaScriptEnabled ? "with" : "without"} scripts`, async ({ signIn }) => {
    const page = await signIn(NAME, { javaScriptEnabled, locale: "en-US" });
    await page.getByRole("link", { name: "Language and time zone" }).click();
    await expect(language(page).locator("option:checked")).toHaveText(
      "Automatic: English (United States) · January 31, 2030 · 12,345.6",
    );
    await language(page).selectOption("en-GB");
    await timeZone(page).selectOption("Asia/Kolkata");
    await page.getByRole("button", { name: "Save" }).click();
    await expect(page.getByText("Saved.")).toBeVisible();
    await expect(page.locator("html")).toHaveAttribute("data-locale", "en-GB");
    await expect(page.locator("html")).toHaveAttribute("data-time-zone", "Asia/Kolkata");
  });
}

test("a stale form changes only what was changed in it, and an unlisted tag is kept", async ({ demo, signIn }) => {
  const page = await signIn(NAME);
  await visit(page, "/preferences");
  await demo.api(ADMIN)("PATCH", "/me", { locale: "pt-BR" });
  await timeZone(page).selectOption("Europe/Lisbon");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Saved.")).toBeVisible();
  await expect(language(page)).toHaveValue("pt-BR");
  await expect(timeZone(page)).toHaveValue("Europe/Lisbon");
});

test("the timeline shows its times in full, in the reader's zone", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("A second screen", []));
  const admin = demo.api(ADMIN);
  const email = "timeline@example.com";
  await admin("POST", "/users", { email, managerId: (await admin("GET", "/me")).id });
  const run = await demo.api(email)("POST", `/workflows/${workflow}/start`, { variables: {} });
  await admin("PATCH", "/me", { timeZone: "Asia/Kolkata" });
  const page = await signIn(NAME);
  await visit(page, `/requests/${run.id}`);
  await expect(page.locator(".timeline time").first()).toHaveText(/\d:\d\d.* UTC\+5:30$/);
});

test("an administrator chooses for somebody else", async ({ demo, signIn }) => {
  const admin = demo.api(ADMIN);
  const { id } = await admin("POST", "/users", { email: "abroad@example.com" });
  const page = await signIn(NAME);
  await page.goto(`/people/${id}`);
  await hydrated(page);
  await language(page).selectOption("en-GB");
  await timeZone(page).selectOption("Europe/London");
  await page.getByRole("button", { name: "Save details" }).click();
  await expect(page.getByText("Saved.")).toBeVisible();
  expect(await admin("GET", `/users/${id}`)).toMatchObject({ locale: "en-GB", timeZone: "Europe/London" });
});

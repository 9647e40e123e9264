// The branding page, and the brand on pages and in mail. Each test has a demo of its own, since it changes all pages.

import { readFileSync } from "node:fs";
import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { test as base, expect, expectAccessible, hydrated, signInAs, visit } from "../support/fixtures";

const LOGO = readFileSync("../server/src/demo/logo.png");

const test = base.extend<{ own: Countersign }>({
  own: async ({}, use) => {
    const demo = new Countersign(await freePort(), {});
    await demo.start("demo");
    await use(demo);
    await demo.stop();
    expect(demo.log).not.toMatch(/panicked| ERROR /);
  },
});

async function chooseLogo(page: Page, buffer: Buffer): Promise<void> {
  await page.getByLabel("Choose an image").setInputFiles({ name: "logo.png", mimeType: "image/png", buffer });
}

test("an administrator previews a brand, mends what is refused, and sees it at once", async ({ own, openPage }) => {
  await own.api("admin@example.com")("PUT", "/branding", {});
  const page = await openPage({ baseURL: own.url });
  await signInAs(page, "Alex Morgan");
  await visit(page, "/settings/branding");
  const [sidebar, dark] = [
    page.getByRole("navigation", { name: "Main" }),
    page.getByRole("group", { name: "In the dark theme" }),
  ];
  const save = page.getByRole("button", { name: "Save" });
  await expect(sidebar).toContainText("Countersign");

  await page.getByLabel("Name").fill("Fjord & <Co>");
  await page.getByLabel("Footer").fill("1 Quay\nBergen");
  await page.getByLabel("Pick a colour").fill("#ffcc00");
  await expect(dark).toContainText("Fjord & <Co>");
  await expect(page.getByRole("status").filter({ hasText: "too light" })).toContainText("Try #8f7200");
  await chooseLogo(page, Buffer.alloc(300_000));
  await expect(page.getByRole("alert")).toContainText("at most 256 KB");
  await chooseLogo(page, Buffer.from("<svg></svg>"));
  await page.getByRole("button", { name: "Discard the new logo" }).waitFor();
  await save.click();
  await expect(page.getByRole("alert")).toContainText("Export the logo as a PNG");
  await expect(page.getByRole("alert")).toContainText("#ffcc00 is too light");

  await page.getByLabel("Accent colour").fill("#900");
  await chooseLogo(page, LOGO);
  await expect(dark.locator("img")).toHaveJSProperty("naturalWidth", 96);
  const lightButton = page.getByRole("group", { name: "In the light theme" }).getByText("Submit request");
  await expect(lightButton).toHaveCSS("background-color", "rgb(153, 0, 0)");
  await save.click();
  await expect(page.getByText("Saved.")).toBeVisible();
  await page.mouse.move(0, 0);
  await expect(save).toHaveCSS("background-color", "rgb(153, 0, 0)");
  await expect(page).toHaveTitle("Branding · Fjord & <Co>");
  await expect(sidebar.locator("img")).toHaveJSProperty("naturalWidth", 96);
  await expect(page.getByRole("button", { name: "Discard the new logo" })).toBeHidden();
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    await expectAccessible(page);
  }

  const visitor = await openPage({ baseURL: own.url });
  await visitor.goto("/");
  await hydrated(visitor);
  await expect(visitor.getByRole("heading", { level: 1 })).toHaveText("Fjord & <Co>");
  await expect(visitor.locator("footer")).toHaveText("1 Quay Bergen");

  await page.getByLabel("Remove the logo").check();
  await save.click();
  await expect(sidebar.locator("img")).toHaveCount(0);
});

test("an organization is branded from its row, without scripts too", async ({ own, openPage }) => {
  const admin = own.api("admin@example.com");
  const { id } = await admin("POST", "/organizations", { name: "Acme" });
  const page = await openPage({ baseURL: own.url, javaScriptEnabled: false });
  await signInAs(page, "Alex Morgan");
  await page.goto("/settings/organizations");
  await page.getByRole("row", { name: "Acme" }).getByRole("link", { name: "Branding" }).click();
  await expect(page.getByText('Empty means "Acme".')).toBeVisible();
  await page.getByLabel("Footer").fill("Acme Ltd");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Saved.")).toBeVisible();
  await expect(page).toHaveTitle("Branding · Example Company");
  expect(await admin("GET", `/branding?organizationId=${id}`)).toMatchObject({
    effective: { name: "Acme", accent: "#0f766e", footer: "Acme Ltd" },
  });
});

test("the mailbox shows a mail below its subject, and it is legible with no style sheet", async ({
  demo,
  openPage,
}) => {
  const page = await openPage({ baseURL: demo.url });
  const link = page.getByRole("link", { name: /Approval needed/ }).first();
  await expect(async () => {
    await page.goto("/demo/mail");
    await expect(link).toBeVisible({ timeout: 500 });
  }).toPass();
  await link.click();
  await expect(page.frameLocator("iframe").locator("img")).toHaveJSProperty("naturalWidth", 96);
  const [subject, frame] = [await page.locator("h1").boundingBox(), await page.locator("iframe").boundingBox()];
  expect(frame?.y).toBeGreaterThan((subject?.y ?? Infinity) + (subject?.height ?? 0));

  const html = (await page.locator("iframe").getAttribute("srcdoc")) ?? "";
  const client = await openPage({ viewport: { width: 360, height: 640 } });
  for (const document of [html, html.replace(/<style>.*?<\/style>/s, "")]) {
    for (const colorScheme of ["light", "dark"] as const) {
      await client.emulateMedia({ colorScheme });
      await client.setContent(document.slice(document.indexOf("<!doctype")));
      // axe takes a page with no background for white, so this paints the one that the browser shows.
      await client.evaluate("document.body.style.background = 'Canvas'");
      const { violations } = await new AxeBuilder({ page: client }).withRules("color-contrast").analyze();
      expect(violations).toEqual([]);
      expect(await client.evaluate("document.documentElement.scrollWidth")).toBe(360);
    }
  }
});

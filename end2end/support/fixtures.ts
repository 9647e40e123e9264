// A demo server, and browsers that are signed in to it. An error in any page's console fails the test.

import { setTimeout as sleep } from "node:timers/promises";
import { AxeBuilder } from "@axe-core/playwright";
import {
  type BrowserContext,
  type BrowserContextOptions,
  type Locator,
  type Page,
  test as base,
  expect,
} from "@playwright/test";
import { Countersign, freePort } from "./countersign";

type OpenPage = (options?: BrowserContextOptions) => Promise<Page>;
type SignIn = (name: string, options?: BrowserContextOptions) => Promise<Page>;

const POLLS = /\/fn\/(viewer|request_revision)$/;

export const test = base.extend<{ openPage: OpenPage; signIn: SignIn }, { demo: Countersign }>({
  demo: [
    async ({}, use) => {
      const demo = new Countersign(await freePort(), { COUNTERSIGN_OUTBOUND_ALLOW: "127.0.0.1" });
      await demo.start("demo");
      await use(demo);
      await demo.stop();
      expect(demo.log).not.toMatch(/panicked| ERROR /);
    },
    { scope: "worker" },
  ],

  openPage: async ({ browser }, use) => {
    const contexts: BrowserContext[] = [];
    const errors: string[] = [];
    await use(async (options) => {
      const context = await browser.newContext(options);
      contexts.push(context);
      context.on("weberror", (error) => errors.push(error.error().message));
      context.on("console", (message) => {
        const isRefusal = /status of 4\d\d/.test(message.text());
        // A test's own server stops before its pages close, and they go on polling.
        const isLatePoll = /ERR_CONNECTION_REFUSED/.test(message.text()) && POLLS.test(message.location().url);
        if (message.type() === "error" && !isRefusal && !isLatePoll) errors.push(message.text());
      });
      return context.newPage();
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(errors).toEqual([]);
  },

  signIn: async ({ demo, openPage }, use) => {
    await use(async (name, options) => {
      const page = await openPage({ baseURL: demo.url, ...options });
      await signInAs(page, name);
      if (options?.javaScriptEnabled !== false) await hydrated(page);
      return page;
    });
  },
});

export { expect };

export async function signInAs(page: Page, name: string): Promise<void> {
  await page.goto("/");
  await page.getByRole("link", { name: "Sign in" }).click();
  await page.getByRole("button", { name: new RegExp(`^${name}`) }).click();
  await expect(page.getByRole("heading", { name: "Catalog" })).toBeVisible();
}

/** At the third-party provider. */
export async function signInAt(page: Page, url: string, login: string, link = "Sign in"): Promise<void> {
  await page.goto(url);
  await hydrated(page);
  await page.getByRole("link", { name: link }).click();
  await page.locator("[name=login]").fill(login);
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
}

export async function hydrated(page: Page): Promise<void> {
  await page.locator("body[data-hydrated]").waitFor();
}

export async function visit(page: Page, path: string): Promise<void> {
  await page.goto(path);
  await hydrated(page);
}

/** A link of the sidebar. One that leaves the requestors' pages loads a new document. */
export async function follow(page: Page, name: string): Promise<void> {
  await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name }).click();
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  await hydrated(page);
}

/** An item under its topic in the catalog. It may be among the recently used too. */
export function catalogItem(page: Page, name: string): Locator {
  return page.locator(".shelves").getByRole("link", { name });
}

/** Opens an item by searching for it, since a large catalog does not show them all. */
export async function findInCatalog(page: Page, name: string): Promise<void> {
  await page.getByRole("searchbox").fill(name);
  await page.getByRole("searchbox").press("Enter");
  await page.getByRole("heading", { level: 3 }).getByRole("link", { name }).click();
}

export async function expectAccessible(page: Page, check: typeof expect.soft = expect): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const found = violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(" ")}`);
  check(found, page.url()).toEqual([]);
  check(await page.evaluate("document.documentElement.scrollWidth - innerWidth"), page.url()).toBeLessThanOrEqual(0);
}

/** A self-service workflow that the target's manager approves. */
export function managerApproves(name: string, variables: unknown[]): Record<string, unknown> {
  const steps = [{ id: "ask", type: "approval", config: { approvers: ["manager:targetUser"] } }];
  return { name, category: "user_self_service", variables, steps };
}

/** At the same spot on the screen, whatever is there by then. */
export async function pressTwice(page: Page, button: Locator, gap: number): Promise<void> {
  await button.click({ trial: true });
  const box = await button.boundingBox();
  if (!box) throw new Error("The button is not shown.");
  for (const pause of [gap, 1_500]) {
    await page.mouse.click(box.x + box.width / 2, box.y + box.height / 2);
    await sleep(pause);
  }
}

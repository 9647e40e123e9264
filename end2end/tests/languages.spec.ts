// Each person reads their own language, and no other.

import type { Page } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { expect, expectAccessible, hydrated, test, visit } from "../support/fixtures";
import { foreignPhrases, message, wording } from "../support/languages";

const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

async function signIn(page: Page, name: string): Promise<void> {
  await visit(page, "/");
  await page.locator("main a[href^='/auth/sign-in']").click();
  await page.getByRole("button", { name: new RegExp(`^${name}`) }).click();
  await page.waitForURL("**/catalog");
  await hydrated(page);
}

/** Opens a mail in the demo's mailbox, and gives its subject and text. */
async function read(mailbox: Page, subject: RegExp): Promise<string> {
  const link = mailbox.getByRole("link", { name: subject });
  await expect(async () => {
    await mailbox.goto("/demo/mail");
    await expect(link).toBeVisible({ timeout: 500 });
  }).toPass();
  await link.click();
  return `${await mailbox.locator("h1").innerText()}\n${await mailbox.frameLocator("iframe").locator("body").innerText()}`;
}

test("a German requestor on a phone and a French approver abroad finish a request", async ({ demo, openPage }) => {
  const expectOnly = async (page: Page, language: string): Promise<void> => {
    await expect(page.locator("html")).toHaveAttribute("lang", language);
    expect(foreignPhrases(await wording(page), language), page.url()).toEqual([]);
    await expectAccessible(page);
    const folder = process.env.SCREENSHOTS;
    const name = new URL(page.url()).pathname.replace(/[\da-f-]{36}/, "id").replaceAll("/", "-");
    if (folder) await page.screenshot({ path: `${folder}/${language}${name}.png`, fullPage: true });
  };
  await demo.api("camille.laurent@example.com")("PATCH", "/me", { timeZone: "America/Martinique" });
  // Their browsers are American, so only their own settings can give them their languages.
  const jonas = await openPage({ baseURL: demo.url, ...PHONE, locale: "en-US" });
  const [camille, mailbox] = [await openPage({ baseURL: demo.url }), await openPage({ baseURL: demo.url })];
  await signIn(jonas, "Jonas Weber");
  const scripts = await jonas.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  expect(scripts.flatMap((url) => /\/messages\/([\w-]+)\./.exec(url)?.[1] ?? [])).toEqual(["de"]);
  await expectOnly(jonas, "de");

  await jonas.getByRole("searchbox").fill("dienstriese");
  await jonas.getByRole("searchbox").press("Enter");
  await jonas.getByRole("heading", { level: 3 }).getByRole("link", { name: "Dienstreise" }).click();
  const submit = jonas.getByRole("button", { name: message("de", "submit-request") });
  await submit.click();
  await expect(jonas.getByRole("alert")).toContainText(message("de", "answer-required"));
  await expectOnly(jonas, "de");
  await jonas.getByLabel("Reiseziel").fill("Lyon");
  await jonas.getByLabel("Erster Tag").fill("2031-03-01");
  await jonas.getByLabel("Letzter Tag").fill("2031-03-04");
  await jonas.getByLabel("Geschätzte Kosten").fill("1.200");
  await submit.click();
  await expect(jonas.locator(".answers")).toContainText("1. März 2031");
  await expect(jonas.locator(".answers")).toContainText("1.200");
  await expect(jonas.locator(".timeline time").first()).toHaveText(/^\d\d\.\d\d\.\d{4}, \d\d:\d\d UTC\+[12]$/);
  await expectOnly(jonas, "de");

  const asked = await read(mailbox, /Voyage d’affaires pour Jonas Weber \(REQ-\d+\)/);
  expect(asked).toMatch(/1\s200/);
  expect(foreignPhrases(asked, "fr")).toEqual([]);
  const link = mailbox.frameLocator("iframe").getByRole("link", { name: message("fr", "mail-open-approval") });
  await signIn(camille, "Camille Laurent");
  await visit(camille, (await link.getAttribute("href")) ?? "");
  await expect(camille.locator(".answers")).toContainText("1 mars 2031");
  await expectOnly(camille, "fr");
  await camille.getByRole("button", { name: message("fr", "decide-approve"), exact: true }).click();
  await expect(camille.locator(".saved")).toContainText("Voyage d’affaires");
  await expectOnly(camille, "fr");
  await visit(camille, jonas.url());
  await expect(camille.locator(".timeline time").first()).toHaveText(/ UTC-4$/);
  await expectOnly(camille, "fr");

  await expect(jonas.locator(".heading .pill")).toHaveText(message("de", "pill-completed"));
  await expectOnly(jonas, "de");
  expect(foreignPhrases(await read(mailbox, /Dienstreise für Jonas Weber \(REQ-\d+\)/), "de")).toEqual([]);
  await jonas.goto((await jonas.locator("a[href*='/copies/']").last().getAttribute("href")) ?? "");
  await expectOnly(jonas, "de");
  for (const path of ["/requests", "/notifications", "/access", "/preferences", "/account"]) {
    await visit(jonas, path);
    await expectOnly(jonas, "de");
  }
  expect(foreignPhrases(await wording(jonas), "fr")).not.toEqual([]);
});

test("somebody who has chosen nothing gets their browser's language and zone", async ({ demo, openPage }) => {
  const page = await openPage({ baseURL: demo.url, locale: "de-CH", timezoneId: "Asia/Tokyo" });
  await visit(page, "/");
  await expect(page.getByText(message("de", "sign-in-lead"))).toBeVisible();
  await signIn(page, "Amara Diallo");
  await expect(page.locator("html")).toHaveAttribute("data-time-zone", "Asia/Tokyo");
  const me = await demo.api("amara.diallo@example.com")("GET", "/me");
  expect(me).toMatchObject({ locale: "de-CH", timeZone: "Asia/Tokyo" });
});

test("a German administrator goes between English and German pages", async ({ demo, openPage }) => {
  const page = await openPage({ baseURL: demo.url, locale: "de-DE" });
  await signIn(page, "Alex Morgan");
  for (const [link, heading, language] of [
    [message("de", "nav-people"), "People", "en"],
    ["My requests", message("de", "nav-requests"), "de"],
    [message("de", "nav-account"), message("de", "nav-account"), "de"],
    [message("de", "nav-audit"), "Audit", "en"],
  ] as const) {
    await page.getByRole("navigation").getByRole("link", { name: link, exact: true }).click();
    await expect(page.locator("html")).toHaveAttribute("lang", language);
    await expect(page.locator("h1")).toContainText(heading);
    await hydrated(page);
  }
});

test("in the pseudo-locale, every plain word on a reader's pages is data", async ({ openPage }) => {
  test.setTimeout(300_000);
  const demo = new Countersign(await freePort());
  await demo.start("demo");
  try {
    const admin = demo.api("admin@example.com");
    const definition = {
      name: "Поездка",
      category: "user_self_service",
      variables: ["string", "text", "number", "boolean", "date", "email", "file"].map((type, index) => ({
        name: `v${index}`,
        label: `Поле ${index}`,
        type,
      })),
      steps: [
        {
          id: "ask",
          type: "approval",
          config: { approvers: ["user:maya.chen@example.com", "email:a@vendor.example"], dueIn: "3d" },
        },
        { id: "work", type: "task", config: { assignees: ["group:buyers"] } },
        { id: "grant", type: "group_add", config: { group: "buyers", user: "{{targetUser.id}}", expiresIn: "9d" } },
      ],
    };
    const workflow = await demo.publish(definition);
    const open = await demo.publish({
      ...definition,
      name: "Визит",
      publicForm: true,
      steps: definition.steps.slice(0, 1),
    });
    const maya = await demo.api("maya.chen@example.com")("GET", "/me");
    await admin("PUT", `/users/${maya.id}/roles/hr-partner`);
    await admin("PUT", `/groups/buyers/members/${maya.id}`);
    await admin("PUT", `/groups/buyers/managers/${maya.id}`);
    const review = await admin("POST", "/reviews", { group: "buyers" });
    const start = (email: string) =>
      demo.api(email)<{ id: string; tasks: { id: string }[] }>("POST", `/workflows/${workflow}/start`, {
        variables: { v0: "Я", v2: 5, v3: true },
      });
    const [run, own] = [await start("bo.lindqvist@example.com"), await start("maya.chen@example.com")];
    const task = run.tasks[0]?.id;

    // The names of people, groups, topics, portals, workflows and fields, what was typed into requests, and English dates.
    const sources = ["/users?limit=200", "/groups", "/branding"];
    const values = (found: unknown): string[] =>
      typeof found === "string" ? [found] : Object.values(found ?? {}).flatMap(values);
    const { items: runs } = await admin<{ items: { variables: unknown }[] }>("GET", "/runs");
    const catalog = await demo.api("maya.chen@example.com")("GET", "/request-catalog?limit=200");
    const { items: workflows } = await admin<{ items: { id: string }[] }>("GET", "/workflows?limit=200");
    const labels = async ({ id }: { id: string }): Promise<unknown> =>
      (await admin<{ variables?: { label?: string }[] }>("GET", `/workflows/${id}/export`)).variables?.map(
        ({ label }) => label,
      );
    const data = [
      catalog,
      await demo.api("maya.chen@example.com")("GET", "/me/portals"),
      await Promise.all(workflows.map(labels)),
      await Promise.all(sources.map((path) => admin("GET", path))),
      runs.map(({ variables }) => variables),
    ];
    const dates = Array.from({ length: 12 }, (_, month) =>
      (["long", "short"] as const).map((style) => new Date(2030, month).toLocaleString("en", { month: style })),
    );
    const known = [...values(data), ...dates.flat(), "Countersign", "a@vendor.example", "REQ", "UTC", "AM", "PM", "MC"];
    known.sort((one, other) => other.length - one.length);
    const literals = (text: string): string[] => {
      const isPhrase = (value: string): boolean => /[A-Z@ -]/.test(value) || text.split("\n").includes(value);
      const rest = known.filter(isPhrase).reduce((left, value) => left.replaceAll(value, " "), text);
      return [...new Set(rest.match(/[A-Za-z]{2,}/g))];
    };

    const page = await openPage({ baseURL: demo.url, locale: "en-XA" });
    const inspect = async (): Promise<void> => expect.soft(literals(await wording(page)), page.url()).toEqual([]);
    for (const path of ["/", `/public/${open}`, "/external/unknown"]) await page.goto(path).then(inspect);
    const mailbox = await openPage({ baseURL: demo.url });
    await read(mailbox, new RegExp(`Поездка \\(${(await admin<{ number: string }>("GET", `/runs/${run.id}`)).number}`));
    const link = await mailbox.frameLocator("iframe").locator("a[href*='/external/']").first().getAttribute("href");
    await page.goto(link ?? "").then(inspect);

    await signIn(page, "Maya Chen");
    const paths = [
      "/catalog",
      "/catalog?q=Поездка",
      "/catalog?q=щщщ",
      `/catalog/${workflow}`,
      "/requests",
      `/requests/${own.id}`,
    ];
    paths.push(
      `/requests/${run.id}`,
      `/inbox/${task}`,
      `/inbox/selected?ids=${task}`,
      "/away",
      "/access",
      "/notifications",
    );
    paths.push("/preferences", "/reviews", `/reviews/${review.id}`, "/requests/nothing");
    for (const path of paths) await visit(page, path).then(inspect);
    await page.goto(
      `/api/runs/${run.id}/copies/${(await admin<{ items: { id: string }[] }>("GET", `/runs/${run.id}/copies`)).items[0]?.id}`,
    );
    expect(literals((await wording(page)).replace(run.id, ""))).toEqual([]);
    expect(literals("A literal")).toEqual(["literal"]);
  } finally {
    await demo.stop();
  }
});

// A supervisor and then a data owner decide, with a moved clock, an SMTP server and each of the three stores.

import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import type { Page } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { catalogItem, expect, expectAccessible, hydrated, signInAs, test as base, visit } from "../support/fixtures";
import { MailServer, S3Server } from "../support/peers";

type Store = "database" | "folder" | "s3";

interface Campus {
  server: Countersign;
  smtp: MailServer;
  enter: (name: string) => Promise<Page>;
  /** The bytes that are stored outside the database. */
  outside: () => Promise<Buffer[]>;
}

const [BO, MAYA] = ["bo.lindqvist@example.com", "maya.chen@example.com"];
const REASON = "Walrus <b>migration</b> & tides";
const ETHICS = { name: "Zoë's approval.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF-1.7 Walrus") };

const test = base.extend<{ store: Store; campus: Campus }>({
  store: ["database", { option: true }],
  campus: async ({ store, openPage }, use) => {
    const smtp = new MailServer(await freePort(), "starttls");
    const [s3, folder] = [new S3Server(await freePort()), mkdtempSync(join(tmpdir(), "copies-"))];
    await Promise.all([smtp.start(), store === "s3" && s3.start()]);
    const server = new Countersign(await freePort(), {
      SMTP_URL: smtp.url,
      SSL_CERT_FILE: smtp.certificate,
      COUNTERSIGN_SESSION_IDLE: "200d",
      COUNTERSIGN_SESSION_MAX: "200d",
      COUNTERSIGN_DIGEST_HOUR: "0",
      COUNTERSIGN_STORAGE: store,
      COUNTERSIGN_STORAGE_FOLDER: folder,
      ...(store === "s3" && s3.settings),
    });
    await server.start("demo");
    const enter = async (name: string): Promise<Page> => {
      const page = await openPage({ baseURL: server.url });
      await signInAs(page, name);
      await hydrated(page);
      return page;
    };
    const inFolder = (): Buffer[] =>
      readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
    const outside = async (): Promise<Buffer[]> => (store === "s3" ? [...(await s3.objects()).values()] : inFolder());
    await use({ server, smtp, enter, outside });
    await server.stop();
    await Promise.all([smtp.stop(), s3.stop()]);
    rmSync(folder, { recursive: true });
    expect(server.log).not.toMatch(/panicked| ERROR /);
  },
});

/** Gives the run's id. */
async function request(page: Page): Promise<string> {
  await catalogItem(page, "Research data access").click();
  await page.getByLabel("What will you use the data for?").fill(REASON);
  await page.getByLabel("Ethics approval").setInputFiles(ETHICS);
  await expect(page.getByText(`Attached: ${ETHICS.name}`)).toBeVisible();
  await page.getByLabel("I accept the terms of use").check();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByText("Waiting for Maya Chen")).toBeVisible();
  return page.url().split("/").pop() ?? "";
}

/** Waits for the mail, and gives the link in it. */
async function linkIn(smtp: MailServer, address: string, subject: string): Promise<string> {
  const find = () => smtp.mailTo(address).find((mail) => mail.subject?.replace(/ \(REQ-\d+\)$/, "") === subject);
  await expect.poll(find).toBeDefined();
  return /http\S+/.exec(find()?.text ?? "")?.[0] ?? "";
}

async function approve(page: Page, link: string, notes: string): Promise<void> {
  await visit(page, link);
  await expect(page.getByRole("article")).toContainText(REASON);
  await page.getByLabel("Approver notes").fill(notes);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(page.getByText("You approved the request.")).toBeVisible();
}

for (const store of ["database", "folder", "s3"] as const) {
  test.describe(`kept in: ${store}`, () => {
    test.use({ store });

    test("each state leaves a copy, which only those concerned can open", async ({ campus }) => {
      const { server, smtp, enter, outside } = campus;
      const needed = "Approval needed: Research data access for Bo Lindqvist";
      const [bo, maya, victor] = [await enter("Bo Lindqvist"), await enter("Maya Chen"), await enter("Victor Alves")];
      const run = await request(bo);
      await server.moveClock("3d");
      const reminded = await linkIn(smtp, MAYA, "Reminder: Research data access for Bo Lindqvist");
      expect(reminded).toBe(await linkIn(smtp, MAYA, needed));
      await approve(maya, reminded, "Known to me");
      await approve(victor, await linkIn(smtp, "victor.alves@example.com", needed), "Only the 2019 series");
      await visit(bo, await linkIn(smtp, BO, "Completed: Research data access for Bo Lindqvist"));
      await expect(bo.getByText("Bo Lindqvist was added to Research data until")).toBeVisible();
      await expectAccessible(bo);

      const api = server.api(BO);
      const copies = async (): Promise<{ id: string; state: string; storedIn: string | null }[]> =>
        (await api<{ items: [] }>("GET", `/runs/${run}/copies`)).items;
      const states = ["initiate", "supervisor", "dataOwner", "completed"];
      await expect.poll(copies).toMatchObject(states.map((state) => ({ state, storedIn: store })));
      const stored = await outside();
      expect(stored.length > states.length).toBe(store !== "database");
      expect(stored.filter((bytes) => /Walrus|Lindqvist/.test(bytes.toString("latin1")))).toEqual([]);

      const links = bo.locator("section", { hasText: "Copies of the form" }).getByRole("link");
      const expected = [
        { shown: [], absent: ["Known to me", "approved"] },
        { shown: ["Known to me", "Maya Chen approved"], absent: ["2019 series", "Victor Alves approved"] },
        { shown: ["Only the 2019 series", "Victor Alves approved"], absent: ["Known to me"] },
        { shown: ["Maya Chen approved", "Victor Alves approved", "The request was completed"], absent: [] },
      ];
      await expect(links).toHaveCount(expected.length);
      for (const [index, { shown, absent }] of expected.entries()) {
        const [copy] = await Promise.all([bo.context().waitForEvent("page"), links.nth(index).click()]);
        for (const text of [REASON, ETHICS.name, "Bo Lindqvist submitted the request", ...shown]) {
          await expect(copy.locator("body")).toContainText(text);
        }
        for (const text of absent) await expect(copy.locator("body")).not.toContainText(text);
        expect(await copy.evaluate("performance.getEntriesByType('resource').length")).toBe(0);
        await copy.close();
      }

      const file = bo.getByRole("link", { name: ETHICS.name });
      const [download] = await Promise.all([bo.waitForEvent("download"), file.click()]);
      expect(download.suggestedFilename()).toBe(ETHICS.name);
      expect(await buffer(await download.createReadStream())).toEqual(ETHICS.buffer);
      const stranger = await enter("Jin Park");
      for (const link of [file, links.first()]) {
        expect((await stranger.request.get((await link.getAttribute("href")) ?? "")).status()).toBe(404);
      }
    });
  });
}

test("an overdue approval is escalated, and the access is warned about, renewable and then removed", async ({
  campus,
}) => {
  const { server, smtp, enter } = campus;
  const needed = "Approval needed: Research data access for Bo Lindqvist";
  const bo = await enter("Bo Lindqvist");
  await request(bo);
  await server.moveClock("6d");
  await approve(await enter("Alex Morgan"), await linkIn(smtp, "admin@example.com", needed), "Maya is away");
  await approve(await enter("Victor Alves"), await linkIn(smtp, "victor.alves@example.com", needed), "");
  await expect(bo.getByText("Supervisor: overdue, and escalated")).toBeVisible();
  const digests = (): unknown[] => smtp.mailTo(MAYA).filter(({ subject }) => subject?.endsWith("waiting for you"));
  await expect.poll(digests).toHaveLength(1);

  await bo.getByRole("link", { name: "My access" }).click();
  const held = bo.getByRole("listitem").filter({ hasText: "Through the request Research data access" });
  await expect(held).toContainText("Ends");
  await expectAccessible(bo);
  await server.moveClock("85d");
  await visit(bo, await linkIn(smtp, BO, "Access ends soon: Research data"));
  await expect(bo.getByRole("button", { name: "Submit request" })).toBeVisible();
  await server.moveClock("6d");
  await linkIn(smtp, BO, "Access has ended: Research data");
  await visit(bo, "/access");
  await expect(bo.getByText("You are in no group")).toBeVisible();

  await bo.getByRole("link", { name: /Notifications/ }).click();
  await expect(bo.getByRole("listitem").filter({ hasText: "Access has ended" })).toContainText("New");
  await expectAccessible(bo);
  await bo.getByRole("button", { name: "Mark all as read" }).click();
  await expect(bo.getByText("New", { exact: true })).toHaveCount(0);
});

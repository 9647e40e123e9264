// People with no account take part through a real SMTP server's mailbox.
import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type { Page } from "@playwright/test";
import { dkimVerify } from "mailauth";

import { Countersign, freePort } from "../support/countersign";
import { catalogItem, expect, expectAccessible, hydrated, signInAs, test as base, visit } from "../support/fixtures";
import { MailServer } from "../support/peers";

interface Office {
  server: Countersign;
  smtp: MailServer;
  enter: (name: string) => Promise<Page>;
  /** Waits for the mail, and gives the first link in it. */
  linkFor: (address: string, subject: string) => Promise<string>;
}

const PHONE = { viewport: { width: 360, height: 740 } };
const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });

const test = base.extend<{ office: Office }>({
  office: async ({ openPage }, use) => {
    const smtp = new MailServer(await freePort(), "starttls");
    await smtp.start();
    const folder = mkdtempSync(join(tmpdir(), "dkim-"));
    const pem = keys.privateKey.export({ type: "pkcs8", format: "pem" }).toString();
    // As Windows might save it.
    writeFileSync(join(folder, "key.pem"), `\ufeff${pem.replaceAll("\n", " \r\n")}`, "utf16le");
    const server = new Countersign(await freePort(), {
      SMTP_URL: smtp.url,
      SMTP_FROM: "requests@example.com",
      SMTP_DKIM_SELECTOR: "mail",
      SMTP_DKIM_KEY_FILE: join(folder, "key.pem"),
      SSL_CERT_FILE: smtp.certificate,
      RUST_LOG: "debug",
    });
    await server.start("demo");
    const enter = async (name: string): Promise<Page> => {
      const page = await openPage({ baseURL: server.url });
      await signInAs(page, name);
      await hydrated(page);
      return page;
    };
    const linkFor = async (address: string, subject: string): Promise<string> => {
      const text = (): string | undefined =>
        smtp.mailTo(address).find((mail) => mail.subject?.startsWith(subject))?.text;
      await expect.poll(text).toContain("http");
      return /http\S+/.exec(text() ?? "")?.[0] ?? "";
    };
    await use({ server, smtp, enter, linkFor });
    await server.stop();
    await smtp.stop();
    rmSync(folder, { recursive: true });
    expect(server.log).not.toMatch(/panicked| ERROR /);
  },
});

async function order(page: Page, vendor: string): Promise<void> {
  await catalogItem(page, "Purchase order with vendor confirmation").click();
  await page.getByLabel("Amount").fill("1250");
  await page.getByLabel("Vendor contact").fill(vendor);
  await page.getByRole("button", { name: "Submit request" }).click();
  await page.getByRole("heading", { name: "Timeline" }).waitFor();
}

test("a vendor decides once by their link, and can then be erased", async ({ office, openPage }) => {
  const { server, smtp, enter, linkFor } = office;
  const address = "quillfeather@zanzibar.example";
  const bo = await enter("Bo Lindqvist");
  await order(bo, address);
  const link = await linkFor(address, "Approval needed");

  for (const method of ["HEAD", "GET", "GET"]) expect((await fetch(link, { method })).status).toBe(200);

  const vendor = await openPage(PHONE);
  const referrers: unknown[] = [];
  vendor.on("request", (request) => referrers.push(request.headers().referer));
  await vendor.goto(link);
  await expect(vendor.getByText("Bo Lindqvist (bo.lindqvist@example.com)")).toBeVisible();
  await expect(vendor.getByRole("definition")).toHaveText(["1,250"]);
  await expectAccessible(vendor);
  await vendor.getByLabel("Delivery date").fill("2031-05-04");
  await vendor.getByLabel("Comment").fill(`Reach me at ${address}`);
  await vendor.getByLabel("I agree to this").check();
  const twin = await openPage({ javaScriptEnabled: false });
  await twin.goto(link);
  await vendor.getByRole("button", { name: "Approve" }).click();
  await expect(vendor.getByText("You approved the request.")).toBeVisible();
  expect(referrers.filter(Boolean)).toEqual([]);

  await twin.getByLabel("Comment").fill("On second thought");
  await twin.getByRole("button", { name: "Reject" }).click();
  await expect(twin.getByText("your answer is recorded, and cannot be changed")).toBeVisible();
  await expect(bo.getByText(`${address} (external) approved`)).toBeVisible();

  const record = `v=DKIM1; k=rsa; p=${keys.publicKey.export({ type: "spki", format: "der" }).toString("base64")}`;
  const resolver = (name: string): Promise<string[][]> =>
    Promise.resolve(name === "mail._domainkey.example.com" ? [[record]] : []);
  for (const { raw, mail } of smtp.accepted) {
    expect((await dkimVerify(raw, { resolver })).results, mail.subject).toMatchObject([{ status: { result: "pass" } }]);
  }

  expect(server.dump()).toContain(address);
  const admin = await enter("Alex Morgan");
  await visit(admin, "/settings/external-people");
  await admin.getByRole("link", { name: address }).click();
  await expect(admin.getByText(`${address} approved`)).toBeVisible();
  await expectAccessible(admin);
  await admin.getByText("Erase this address").click();
  await admin.getByRole("button", { name: "Yes, erase it" }).click();
  await expect(admin.getByText("Erased from 1 request.")).toBeVisible();

  await bo.reload();
  await expect(bo.getByText("[erased] (external) approved")).toBeVisible();
  expect(server.dump()).not.toMatch(/quillfeather|zanzibar/i);
  expect(server.run("audit", "verify")).toContain("The audit chain is intact");
  expect(server.log).not.toContain(link.split("/").pop());
  expect(server.log).not.toContain(address);
});

test("a refused address shows on the request, and is corrected there", async ({ office, openPage }) => {
  const bo = await office.enter("Bo Lindqvist");
  await order(bo, "bounce@vendor.example");
  await expect(bo.getByText("No such mailbox")).toBeVisible();
  await office.linkFor("bo.lindqvist@example.com", "Not delivered");
  await expectAccessible(bo);

  const correct = async (address: string): Promise<void> => {
    await bo.getByLabel("The right address").fill(address);
    await bo.getByRole("button", { name: "Send again" }).click();
  };
  await bo.getByText("Correct the address").click();
  await correct("bo.lindqvist+vendor@example.com");
  await expect(bo.getByRole("alert")).toContainText("already has a part in this request");
  await correct("sales@vendor.example");
  await expect(bo.getByText("Waiting for sales@vendor.example")).toBeVisible();

  const vendor = await openPage();
  await vendor.goto(await office.linkFor("sales@vendor.example", "Approval needed"));
  await expect(vendor.getByRole("button", { name: "Approve" })).toBeVisible();
});

test("a visitor confirms their address and sends a public form, with no scripts", async ({ office, openPage }) => {
  const admin = office.server.api("admin@example.com");
  const visitor = await openPage({ ...PHONE, javaScriptEnabled: false });
  await visitor.goto(`${office.server.url}/public/${await office.server.workflowId("Visitor pass")}`);
  await visitor.getByLabel("Your e-mail address").fill("gus@guest.example");
  await visitor.getByRole("button", { name: "Send me the link" }).click();

  await visitor.goto(await office.linkFor("gus@guest.example", "Confirm your address"));
  await visitor.getByLabel("Your name").fill("Gus Gale");
  await visitor.getByLabel("Day of the visit").fill("2031-05-04");
  await visitor.getByLabel("What is the visit for?").fill("The yearly audit");
  await visitor.getByLabel("I agree to this").check();
  await visitor.getByRole("button", { name: "Submit request" }).click();

  await visitor.goto(await office.linkFor("gus@guest.example", "Received"));
  await expect(visitor.getByRole("status")).toHaveText("Waiting");
  const inbox = await admin<{ items: unknown[] }>("GET", "/approvals");
  expect(JSON.stringify(inbox.items)).toContain("Gus Gale (gus@guest.example, external)");
});

test("HR submits for someone outside, who gets a status link", async ({ office }) => {
  const hana = await office.enter("Hana Okafor");
  await catalogItem(hana, "Visitor pass").click();
  await hana.getByLabel("Someone outside").check();
  await hana.getByLabel("Their e-mail address").fill("gus@guest.example");
  await hana.getByLabel("Their name").fill("Gus Gale");
  await hana.getByLabel("Day of the visit").fill("2031-05-04");
  await hana.getByLabel("What is the visit for?").fill("An interview");
  await expectAccessible(hana);
  await hana.getByRole("button", { name: "Submit for Gus Gale" }).click();
  await expect(hana.getByText("submitted on behalf of Gus Gale (gus@guest.example, external)")).toBeVisible();
  expect((await fetch(await office.linkFor("gus@guest.example", "Requested for you"))).status).toBe(200);
});

// `countersign serve`, with third-party programs for sign-in and mail.

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { test as base, expect, expectAccessible, hydrated } from "../support/fixtures";
import { IdentityProvider, MailServer } from "../support/peers";

interface Installation {
  server: Countersign;
  provider: IdentityProvider;
  smtp: MailServer;
}

const test = base.extend<{ tls: "starttls" | "implicit"; installation: Installation }>({
  tls: ["starttls", { option: true }],
  installation: async ({ tls }, use) => {
    const port = await freePort();
    const provider = new IdentityProvider(await freePort(), `http://127.0.0.1:${port}/auth/callback`);
    const smtp = new MailServer(await freePort(), tls);
    const server = new Countersign(port, {
      COUNTERSIGN_PUBLIC_URL: `http://127.0.0.1:${port}`,
      COUNTERSIGN_ENCRYPTION_KEY: randomBytes(32).toString("base64"),
      COUNTERSIGN_ADMIN_EMAILS: "admin@example.com",
      OIDC_ISSUER: provider.issuer,
      OIDC_CLIENT_ID: provider.client.client_id,
      OIDC_CLIENT_SECRET: provider.client.client_secret,
      SMTP_URL: smtp.url,
      SMTP_FROM: "Requests <requests@example.com>",
      SSL_CERT_FILE: smtp.certificate,
    });
    await Promise.all([provider.start(), smtp.start()]);
    await server.start("serve");
    await use({ server, provider, smtp });
    await server.stop();
    await Promise.all([provider.stop(), smtp.stop()]);
  },
});

async function signInAt(page: Page, url: string, login: string): Promise<void> {
  await page.goto(url);
  await hydrated(page);
  await page.getByRole("link", { name: "Sign in" }).click();
  await page.locator("[name=login]").fill(login);
  await page.locator("[name=password]").fill("any");
  await page.getByRole("button", { name: "Sign-in" }).click();
  await page.getByRole("button", { name: "Continue" }).click();
}

test("a manager follows a mail's link, signs in for the first time and approves", async ({
  installation,
  openPage,
}) => {
  const { server, provider, smtp } = installation;
  const admin = server.api("admin@example.com");
  const maya = await admin("POST", "/users", { email: "maya@example.com" });
  await admin("POST", "/users", { email: "bo@example.com", managerId: maya.id });
  await admin("POST", "/groups", { key: "finance-reports", name: "Finance reports" });
  const workflow = await server.publish(JSON.parse(readFileSync("../examples/finance-access.json", "utf8")));

  smtp.toDefer = 1;
  const bo = await openPage();
  await signInAt(bo, `${server.url}/catalog/${workflow}`, "bo");
  await bo.getByLabel("Why is it needed?").fill("R&D <budget>");
  await bo.getByRole("button", { name: "Submit request" }).click();
  await expect.poll(() => smtp.accepted.length).toBe(1);
  const [asked] = smtp.accepted;
  expect(asked?.recipients).toEqual(["maya@example.com"]);
  expect(asked?.mail.messageId).toBe(smtp.deferred[0]?.mail.messageId);
  expect(asked?.mail.text).toContain("R&D <budget>");
  expect(asked?.mail.html).toContain("R&amp;D &lt;budget&gt;");

  // A new signing key needs no restart.
  await provider.stop();
  await provider.start();
  const manager = await openPage();
  await signInAt(manager, /http\S+/.exec(asked?.mail.text ?? "")?.[0] ?? "", "maya");
  await manager.getByRole("button", { name: "Approve" }).click();
  await expect(bo.getByText("BO was added to Finance reports")).toBeVisible();
  await expect.poll(() => smtp.accepted.map(({ mail }) => mail.subject)).toContain("Finance reports are open to BO");

  expect(await bo.evaluate("document.cookie")).not.toContain("countersign");
  await bo.getByRole("button", { name: "Sign out" }).click();
  await expect(bo.getByText("You have signed out.")).toBeVisible();
  await expectAccessible(bo);
  expect((await bo.request.get(`${server.url}/api/me`)).status()).toBe(401);
});

test("an unverified address does not become the administrator", async ({ installation, openPage }) => {
  const page = await openPage();
  await signInAt(page, installation.server.url, "admin?");
  await expect(page.getByText("The sign-in provider has not verified admin@example.com")).toBeVisible();
  expect((await page.request.get(`${installation.server.url}/api/me`)).status()).toBe(401);
});

test.describe("over implicit TLS", () => {
  test.use({ tls: "implicit" });

  test("an address that is refused shows on the run, and the others get their mail", async ({ installation }) => {
    const { server, smtp } = installation;
    const admin = server.api("admin@example.com");
    await admin("POST", "/users", { email: "bounce@example.com", displayName: "Gone Away" });
    const config = { to: ["user:bounce@example.com", "user:{{submitter.id}}"], subject: "Hello" };
    const workflow = await server.publish({
      name: "Tell",
      sendEmail: false,
      steps: [{ id: "tell", type: "notification", config }],
    });
    const run = await admin("POST", `/workflows/${workflow}/start`);
    const timeline = async (): Promise<string> => JSON.stringify(await admin("GET", `/runs/${run.id}`));
    await expect.poll(timeline).toMatch(/An e-mail to Gone Away could not be delivered.*No such mailbox/);
    await expect.poll(() => smtp.accepted.flatMap(({ recipients }) => recipients)).toEqual(["admin@example.com"]);
  });
});

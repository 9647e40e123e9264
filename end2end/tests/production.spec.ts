// `countersign serve`, with third-party programs for sign-in and mail.

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { Countersign, freePort } from "../support/countersign";
import { test as base, expect, expectAccessible, hydrated, signInAt } from "../support/fixtures";
import { IdentityProvider, MailServer } from "../support/peers";

interface Installation {
  server: Countersign;
  provider: IdentityProvider;
  smtp: MailServer;
  /** Configured only with the option `withSecond`. */
  second: IdentityProvider;
}

const AUDIENCE = "urn:countersign:api";

const test = base.extend<{ tls: "starttls" | "implicit"; withSecond: boolean; installation: Installation }>({
  withSecond: [false, { option: true }],
  tls: ["starttls", { option: true }],
  installation: async ({ tls, withSecond }, use) => {
    const port = await freePort();
    const provider = new IdentityProvider(await freePort(), `http://127.0.0.1:${port}/auth/callback`);
    const second = new IdentityProvider(await freePort(), `http://127.0.0.1:${port}/auth/callback`, true);
    const smtp = new MailServer(await freePort(), tls);
    const server = new Countersign(port, {
      COUNTERSIGN_PUBLIC_URL: `http://127.0.0.1:${port}`,
      COUNTERSIGN_ENCRYPTION_KEY: randomBytes(32).toString("base64"),
      COUNTERSIGN_ADMIN_EMAILS: "admin@example.com",
      OIDC_ISSUER: provider.issuer,
      OIDC_CLIENT_ID: provider.client.client_id,
      OIDC_CLIENT_SECRET: provider.client.client_secret,
      OIDC_AUDIENCE: AUDIENCE,
      ...(withSecond && {
        OIDC_NAME: "Staff",
        OIDC_2_NAME: "Campus",
        OIDC_2_ISSUER: second.issuer,
        OIDC_2_CLIENT_ID: second.client.client_id,
        OIDC_2_CLIENT_SECRET: second.client.client_secret,
        OIDC_2_CLAIM_UPSTREAM_ISSUER: "idp",
        OIDC_2_CLAIM_UPSTREAM_ID: "idp_sub",
      }),
      SMTP_URL: smtp.url,
      SMTP_FROM: "Requests <requests@example.com>",
      SSL_CERT_FILE: smtp.certificate,
    });
    await Promise.all([provider.start(), second.start(), smtp.start()]);
    await server.start("serve");
    await use({ server, provider, second, smtp });
    await server.stop();
    await Promise.all([provider.stop(), second.stop(), smtp.stop()]);
  },
});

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
  await manager.getByRole("button", { name: "Approve", exact: true }).click();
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

test("a workflow that demands a recent sign-in sends its submitter to the provider, and keeps their answers", async ({
  installation,
  openPage,
}) => {
  const { server } = installation;
  const workflow = await server.publish({
    name: "Payroll",
    signIn: { maxAge: "10m" },
    variables: [{ name: "iban", type: "string" }],
    steps: [{ id: "end", type: "end" }],
  });
  const page = await openPage();
  // This provider says when someone signed in only if it is asked.
  await signInAt(page, `${server.url}/catalog/${workflow}`, "bo");
  await hydrated(page);
  await page.getByLabel("Iban").fill("NO93 8601");
  await page.getByRole("button", { name: "Submit request" }).click();
  const opened = page.context().waitForEvent("page");
  await page.getByRole("link", { name: "Sign in again in a new tab" }).click();
  await expect((await opened).getByRole("heading", { name: "Catalog" })).toBeVisible();
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByText("The request was completed")).toBeVisible();
  await expect(page.getByText("NO93 8601")).toBeVisible();
});

test("the doctor finds what is wrong, and says how to mend it", async ({ installation }) => {
  const { server, provider } = installation;
  const well = await server.doctor({});
  expect(well.match(/^(ok|FAIL) +[\w-]+/gm)).toEqual(
    ["Database", "Keys", "Time", "Sign-in", "Mail", "Storage"].map((part) => `ok    ${part}`),
  );
  expect(await server.doctor({ OIDC_ISSUER: `http://127.0.0.1:${await freePort()}` })).toMatch(
    /FAIL +Sign-in.*can reach it/,
  );
  const unreachable = { DATABASE_URL: `postgres://nobody@127.0.0.1:${await freePort()}/none` };
  expect(await server.doctor(unreachable)).toMatch(/FAIL +Database: .*Check DATABASE_URL.*ok +Mail.*exit 1/s);
  const ill = await server.doctor({
    OIDC_ISSUER: `${provider.issuer}/`,
    SMTP_URL: installation.smtp.url.replace("p%40ss", "wrong"),
    COUNTERSIGN_ENCRYPTION_KEY: "00".repeat(32),
    COUNTERSIGN_TIME_ZONE: "Europe/Olso",
  });
  expect(ill).toMatch(
    /FAIL +Keys: .*is not the key.*FAIL +Time zone: .*Olso.*FAIL +Sign-in.*its last slash.*FAIL +Mail: .*535.*SMTP_URL.*exit 1/s,
  );
});

test("mail is kept when the relay refuses the sender, even for good", async ({ installation }) => {
  const { server, smtp } = installation;
  const steps = [{ id: "tell", type: "notification", config: { to: ["user:{{submitter.id}}"], subject: "Kept" } }];
  const workflow = await server.publish({ name: "Tell", sendEmail: false, steps });
  smtp.sendersToRefuse = 1;
  await server.api("admin@example.com")("POST", `/workflows/${workflow}/start`);
  await expect.poll(() => smtp.accepted.map(({ mail }) => mail.subject)).toEqual(["Kept"]);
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

test("the provider's JWTs are bearer tokens, through a change of its keys", async ({ installation }) => {
  const { server, provider, second } = installation;
  const me = (token: string): Promise<Response> =>
    fetch(`${server.url}/api/me`, { headers: { authorization: `Bearer ${token}` } });
  const token = await provider.accessToken(AUDIENCE);
  const caller = (await (await me(token)).json()) as { id: string };
  expect(caller).toMatchObject({ permissions: ["workflow:start", "approval:decide"] });

  const [header, payload = "", signature] = token.split(".");
  const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");
  const claims = JSON.parse(Buffer.from(payload, "base64url").toString()) as object;
  const refused = {
    audience: await provider.accessToken("urn:another:api"),
    issuer: await second.accessToken(AUDIENCE),
    altered: `${header}.${encode({ ...claims, sub: "admin" })}.${signature}`,
    unsigned: `${encode({ alg: "none" })}.${payload}.`,
  };
  for (const [fault, bad] of Object.entries(refused)) expect((await me(bad)).status, fault).toBe(401);
  provider.tokenSeconds = 1;
  const brief = await provider.accessToken(AUDIENCE);
  await expect.poll(async () => (await me(brief)).status).toBe(401);

  provider.tokenSeconds = 600;
  await provider.stop();
  await provider.start();
  const fresh = await provider.accessToken(AUDIENCE);
  expect(await (await me(fresh)).json()).toMatchObject({ id: caller.id });
  expect((await me(token)).status).toBe(401);
  await server.api("admin@example.com")("PATCH", `/users/${caller.id}`, { active: false });
  expect((await me(fresh)).status).toBe(401);
});

test.describe(() => {
  test.use({ withSecond: true });

  test("one subject at two issuers is two people", async ({ installation, openPage }) => {
    const { server, provider, second } = installation;
    for (const name of ["Staff", "Campus"]) {
      const page = await openPage();
      await signInAt(page, server.url, "kim", `Sign in with ${name}`);
      await expect(page.getByRole("heading", { name: "Catalog" })).toBeVisible();
    }
    const { items } = await server.api("admin@example.com")<{ items: unknown[] }>("GET", "/users?q=kim");
    expect(items).toMatchObject([
      { iss: provider.issuer, sub: "kim", upstreamId: null },
      { iss: second.issuer, sub: "kim", upstreamIssuer: "https://campus.invalid", upstreamId: "up-kim" },
    ]);
  });
});

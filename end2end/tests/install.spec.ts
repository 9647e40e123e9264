// The program from the release archive, behind the nginx configuration from the same archive.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Countersign, built, freePort, withoutSignIn } from "../support/countersign";
import { test as base, expect, hydrated, signInAt } from "../support/fixtures";
import { IdentityProvider, MailServer, makeCertificate } from "../support/peers";

interface Site {
  url: string;
  folder: string;
  server: Countersign;
  smtp: MailServer;
}

function nginxSettings(folder: string, port: number, upstream: number): string {
  const site = readFileSync(join(folder, "deploy/nginx.conf"), "utf8")
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replaceAll("/etc/ssl/countersign", folder)
    .replaceAll(":3000", `:${upstream}`);
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  return `daemon off; pid nginx.pid; events {} http { access_log access.log; ${scratch.join(" ")} ${site} }`;
}

const test = base.extend<{ site: Site }>({
  site: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), "unpacked-"));
    chmodSync(folder, 0o755);
    const archive = execFileSync("../scripts/package", [built], { encoding: "utf8" }).trim();
    execFileSync("tar", ["--extract", "--strip-components=1", "--file", archive], { cwd: folder });

    const [front, back] = [await freePort(), await freePort()];
    const url = `https://127.0.0.1:${front}`;
    const provider = new IdentityProvider(await freePort(), `${url}/auth/callback`);
    const smtp = new MailServer(await freePort(), "starttls");
    const settings = {
      ...withoutSignIn("", smtp.url),
      COUNTERSIGN_PUBLIC_URL: url,
      COUNTERSIGN_TRUSTED_PROXIES: "127.0.0.1",
      OIDC_ISSUER: provider.issuer,
      OIDC_CLIENT_ID: provider.client.client_id,
      OIDC_CLIENT_SECRET: provider.client.client_secret,
      SSL_CERT_FILE: smtp.certificate,
    };
    const server = new Countersign(back, settings, join(folder, "countersign"));
    makeCertificate(folder);
    writeFileSync(join(folder, "nginx.conf"), nginxSettings(folder, front, back));
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    const nginx = spawn("nginx", ["-p", folder, "-e", "error.log", "-c", "nginx.conf"], { env, stdio: "inherit" });
    await Promise.all([provider.start(), smtp.start(), server.start("serve")]);
    await use({ url, folder, server, smtp });
    if (nginx.kill()) await once(nginx, "exit");
    await server.stop();
    await Promise.all([provider.stop(), smtp.stop()]);
    rmSync(folder, { recursive: true });
  },
});

test("the archive's program does the main job behind nginx", async ({ site, openPage }) => {
  test.setTimeout(240_000);
  const { url, folder, server, smtp } = site;
  const admin = server.api("admin@example.com");
  const maya = await admin("POST", "/users", { email: "maya@example.com" });
  await admin("POST", "/users", { email: "bo@example.com", displayName: "Bo Lindqvist", managerId: maya.id });
  await admin("POST", "/roles", { name: "hr", permissions: ["workflow:submit_on_behalf_of"] });
  await admin("PUT", `/users/${(await admin("POST", "/users", { email: "hana@example.com" })).id}/roles/hr`);
  await admin("POST", "/groups", { key: "finance-reports", name: "Finance reports" });
  const example = JSON.parse(readFileSync(join(folder, "examples/finance-access.json"), "utf8")) as {
    variables: unknown[];
  };
  const workflow = await server.publish({
    ...example,
    variables: [...example.variables, { name: "proof", type: "file" }],
  });

  const hana = await openPage({ ignoreHTTPSErrors: true });
  await signInAt(hana, `${url}/catalog/${workflow}`, "hana");
  await hydrated(hana);
  await hana.getByLabel("Someone else").check();
  await hana.getByRole("combobox").fill("lindq");
  await hana.getByRole("option", { name: "Bo Lindqvist" }).click();
  await hana.getByLabel("Why is it needed?").fill("Quarter-end");
  // More than nginx takes by default.
  await hana
    .getByLabel("Proof")
    .setInputFiles({ name: "large.txt", mimeType: "text/plain", buffer: Buffer.alloc(3e6, "a") });
  await expect(hana.getByText("Attached: large.txt")).toBeVisible();
  await hana.getByRole("button", { name: "Submit for Bo Lindqvist" }).click();

  await expect.poll(() => smtp.mailTo("maya@example.com").length).toBe(1);
  const manager = await openPage({ ignoreHTTPSErrors: true });
  await signInAt(manager, /https\S+/.exec(smtp.mailTo("maya@example.com")[0]?.text ?? "")?.[0] ?? "", "maya");
  await manager.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(hana.getByText("Bo Lindqvist was added to Finance reports")).toBeVisible();

  const cookies = await hana.context().cookies(url);
  expect(new Set(cookies.map(({ secure }) => secure))).toEqual(new Set([true]));
  // A script writes this one, and it holds nothing but the zone's name.
  expect(cookies.filter(({ httpOnly }) => !httpOnly).map(({ name }) => name)).toEqual(["time-zone"]);
  expect(cookies.length).toBeGreaterThan(1);
  expect((await hana.request.get(`${url}/external/Walrus`)).headers()).toHaveProperty("strict-transport-security");
  const log = readFileSync(join(folder, "access.log"), "utf8");
  expect([log.includes("/catalog"), log.includes("Walrus")]).toEqual([true, false]);
});

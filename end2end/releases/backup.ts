// Has a released program leave a run waiting in every way that it can, and back them up. See scripts/release-backup.
// Only the program writes to the database. The queries here check that the backup holds what it is meant to.

import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { type IncomingMessage, createServer, request } from "node:http";
import { resolve } from "node:path";
import { json, text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { test as base, expect } from "@playwright/test";
import { type Api, Countersign, freePort } from "../support/countersign";
import { MailServer } from "../support/peers";
import { Postgres } from "../support/postgres";
import { type Name, definition, reorderedSteps, steps } from "./workflows";

const FILE = resolve(import.meta.dirname, "../../server/tests/files/released", process.env.BACKUP_NAME ?? "");

interface Run {
  id: string;
  status: string;
  tasks: { id: string; stepId: string; status: string }[];
}

interface Callback {
  runId: string;
  callbackUrl: string;
  callbackToken: string;
}

/** The other end of the webhook and of the connector. */
class Service {
  readonly callbacks: Callback[] = [];
  /** One for each attempt to create an account. */
  readonly idempotencyKeys: unknown[] = [];
  private readonly server = createServer((request, response) => {
    if (request.url === "/hook") {
      void json(request).then((event) => {
        this.callbacks.push((event as { data: Callback }).data);
        response.end();
      });
    } else if (request.url !== "/accounts") {
      response.writeHead(404).end();
    } else if (this.idempotencyKeys.push(request.headers["idempotency-key"]) === 1) {
      // The retry gets no answer, so that stopping the program puts its job back in the queue.
      response.writeHead(503).end();
    }
  });

  constructor(private readonly port: number) {}

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    await once(this.server.listen(this.port, "127.0.0.1"), "listening");
  }

  async stop(): Promise<void> {
    this.server.closeAllConnections();
    await once(this.server.close(), "close");
  }
}

const test = base.extend<{ site: { demo: Countersign; postgres: Postgres; smtp: MailServer; service: Service } }>({
  site: async ({}, use) => {
    const [postgres, smtp] = [new Postgres(await freePort()), new MailServer(await freePort(), "starttls")];
    const service = new Service(await freePort());
    await Promise.all([postgres.start(), smtp.start(), service.start()]);
    // The server's tests run with the demo's settings, which open only a database that the demo has made.
    const demo = new Countersign(await freePort(), {
      DATABASE_URL: postgres.url(),
      SMTP_URL: smtp.url,
      SSL_CERT_FILE: smtp.certificate,
      COUNTERSIGN_OUTBOUND_ALLOW: "127.0.0.1",
    });
    await use({ demo, postgres, smtp, service });
    await service.stop();
    await demo.stop();
    await Promise.all([postgres.remove(), smtp.stop()]);
  },
});

function decisionPath(run: Run, step: string): string {
  return `/approvals/${run.tasks.find((task) => task.stepId === step && task.status === "open")?.id}/decide`;
}

function approve(person: Api, run: Run, step: string): Promise<Run> {
  return person("POST", decisionPath(run, step), { decision: "approve" });
}

/** Gives the path of a URL, since the program that restores the backup has another port. */
function pathOf(url = ""): string {
  return new URL(url).pathname;
}

/** A stopping server finishes its requests but takes no more jobs, so the jobs of this approval stay queued. */
async function approveWhileStopping(demo: Countersign, email: string, path: string): Promise<void> {
  const headers = { authorization: `Bearer ${demo.token(email)}`, expect: "100-continue" };
  const held = request(`${demo.url}/api${path}`, { method: "POST", headers });
  await once(held, "continue");
  const ended = demo.kill("SIGTERM");
  // Nothing outside the program shows when its worker has stopped fetching.
  await sleep(3_000);
  const [answer] = (await once(held.end(JSON.stringify({ decision: "approve" })), "response")) as [IncomingMessage];
  expect(answer.statusCode, await text(answer)).toBe(200);
  expect(await ended).toBe(0);
}

test("a backup of runs that wait", async ({ site: { demo, postgres, smtp, service } }) => {
  expect(process.env.BACKUP_NAME, "BACKUP_NAME names the backup").toBeTruthy();
  expect(existsSync(`${FILE}.backup`), "a release's backup is never made again").toBe(false);
  await demo.start("demo");
  const person = (name: string): Api => demo.api(`${name}@example.com`);
  const [admin, bo, maya, felix] = [
    person("admin"),
    person("bo.lindqvist"),
    person("maya.chen"),
    person("felix.brandt"),
  ];

  // The sample company's requests may differ between releases, so the backup's test does not have to know them.
  for (const { id } of (await admin<{ items: Run[] }>("GET", "/runs?status=waiting")).items) {
    await admin("POST", `/runs/${id}/cancel`, {});
  }
  await admin("POST", "/users", { email: "nils@example.com", displayName: "Nils Berg" });
  await admin("POST", "/groups", { key: "board" });
  for (const member of [felix, person("grace.adeyemi"), person("elena.petrova")]) {
    await admin("PUT", `/groups/board/members/${(await member("GET", "/me")).id}`);
  }
  await admin("POST", "/webhooks", { name: "risk-service", url: `${service.url}/hook`, events: [] });
  const commands = [
    { name: "createAccount", method: "POST", path: "/accounts", body: { email: "{{targetUser.email}}" } },
    { name: "findBadge", method: "GET", path: "/badges/{{targetUser.email}}" },
  ];
  const connector = { name: "hr-system", type: "http", baseUrl: service.url, timeoutSeconds: 60, commands };
  await admin("POST", "/connectors", connector);
  const workflows = new Map<Name, string>();
  for (const name of Object.keys(steps) as Name[]) {
    await admin("POST", "/groups", { key: name });
    workflows.set(name, await demo.publish(definition(name)));
  }

  const runs: Record<string, string> = {};
  const submit = async (name: Name, by = bo, label: string = name): Promise<Run> => {
    const variables = { reason: "Quarter-end reporting" };
    const run = await by<Run>("POST", `/request-catalog/${workflows.get(name)}/submit`, { variables });
    runs[label] = run.id;
    return run;
  };
  const passManager = async (name: Name): Promise<Run> => approve(maya, await submit(name), "manager");

  await approve(person("sam.whitaker"), await passManager("fork"), "desk");
  await passManager("wait");
  await passManager("callback");
  await passManager("link-sent");
  const failed = await passManager("failed");
  await expect.poll(async () => (await bo<Run>("GET", `/runs/${failed.id}`)).status).toBe("failed");
  expect((await approve(felix, await submit("blocked", person("nils")), "finance")).status).toBe("blocked");

  await passManager("reordered");
  await admin("PUT", `/workflows/${workflows.get("reordered")}`, definition("reordered", reorderedSteps));
  await admin("POST", `/workflows/${workflows.get("reordered")}/publish`);
  await approve(person("noor.haddad"), await submit("reordered", person("chloe.martin"), "reordered-2"), "security");

  await expect.poll(() => service.callbacks.length).toBe(2);
  await expect.poll(() => postgres.count("graphile_worker.jobs")).toBe(0);
  const link = pathOf(/\S+\/external\/\w+/.exec(smtp.mailTo("vera@vendor.example")[0]?.text ?? "")?.[0]);

  // All later mail stays in the queue.
  await smtp.goAway();
  await approve(felix, await passManager("quorum"), "board");
  const ruling = { decision: "send_back", comment: "Which quarter?" };
  await felix("POST", decisionPath(await passManager("sent-back"), "finance"), ruling);
  await passManager("link-queued");
  const script = await submit("script");
  await passManager("connector");
  await expect.poll(() => service.idempotencyKeys.length).toBe(2);
  const notifications = (await felix<{ items: unknown[] }>("GET", "/notifications")).items;
  await approveWhileStopping(demo, "maya.chen@example.com", decisionPath(script, "manager"));

  const queued = "SELECT DISTINCT task_identifier AS kind FROM graphile_worker.jobs WHERE locked_at IS NULL";
  expect((await postgres.query<{ kind: string }>(queued)).map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(["make_call", "run_script", "send_letter", "send_mail"]),
  );
  expect(await postgres.count("graphile_worker.jobs WHERE locked_at IS NOT NULL")).toBe(0);
  demo.run("backup", `${FILE}.backup`);

  const callbacks = Object.fromEntries(
    service.callbacks.map((sent) => [sent.runId, { path: pathOf(sent.callbackUrl), token: sent.callbackToken }]),
  );
  const issued = { runs, link, callbacks, idempotencyKey: service.idempotencyKeys[0], notifications };
  writeFileSync(`${FILE}.json`, `${JSON.stringify(issued, null, 2)}\n`);
});

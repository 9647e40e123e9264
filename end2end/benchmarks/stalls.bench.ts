// Services, clients, locks and replicas that stand still.

import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { freePort } from "../support/countersign";
import { ADMIN } from "./company";
import { timed } from "./report";
import { inParallel, publishSteps, send, slowService, submitMany, test } from "./scenarios";

/** Long enough for the first attempts to time out. */
const HANG = 24_000;
const END = [{ id: "end", type: "end" }];

test("nothing is wrong", async ({ scene: { probe } }) => {
  await probe.during("Idle", () => sleep(5_000));
});

test("the mail server hangs", async ({ scene: { company, probe, metrics } }) => {
  const config = { to: ["user:{{targetUser.id}}"], subject: "Hello", body: "Hello" };
  const workflow = await publishSteps(company, "Mailed", [{ id: "tell", type: "notification", config }]);
  company.sink.isHanging = true;
  await submitMany(company, workflow, 200);
  const hanging = async (): Promise<void> => {
    await sleep(HANG / 2);
    const age = /oldest_due_job_age_seconds\{kind="send_mail"\} (\S+)/.exec(await metrics())?.[1];
    expect(Number(age)).toBeGreaterThan(HANG / 2_000);
    await sleep(HANG / 2);
  };
  await probe.during("The mail server hangs, with 200 mails", hanging, ["mail"]);
  company.sink.isHanging = false;
  console.log(`  All mail is out ${((await timed(() => company.drain())) / 1000).toFixed(0)} s after it is back`);
});

test("a connector hangs", async ({ scene: { company, probe } }) => {
  const service = await slowService();
  const connector = { name: "hanging", type: "http", baseUrl: service.url, commands: [{ name: "get", path: "/" }] };
  await company.call(ADMIN, "/api/connectors", connector);
  const call = { id: "call", type: "connector", config: { connector: "hanging", command: "get" } };
  await submitMany(company, await publishSteps(company, "Called", [call]), 200);
  await probe.during("A connector hangs, with 200 calls", () => sleep(HANG));
  console.log(`  It was called ${service.calls()} times`);
  await company.postgres.query("DELETE FROM connector_calls");
  service.server.close().closeAllConnections();
  await company.settle();
});

for (const [what, count, delay] of [
  ["A webhook hangs", 200, undefined],
  ["A webhook takes 2 s", 1_000, 2_000],
] as const) {
  test(what, async ({ scene: { company, probe } }) => {
    const [service, workflowId] = [await slowService(delay), await publishSteps(company, what, END)];
    const webhook = { name: "slow", url: service.url, events: ["submitted"], workflowId };
    const { id } = JSON.parse(await company.call(ADMIN, "/api/webhooks", webhook)) as { id: string };
    await submitMany(company, workflowId, count);
    await probe.during(`${what}, with ${count} deliveries`, () => sleep(delay ? HANG / 2 : HANG));
    console.log(`  It was called ${service.calls()} times`);
    await send(company, "DELETE", `/api/webhooks/${id}`);
    service.server.close().closeAllConnections();
    await company.settle();
  });
}

test("a table is locked", async ({ scene: { company, probe } }) => {
  const lock = company.postgres.query("BEGIN; LOCK TABLE schedules; SELECT pg_sleep(30); COMMIT");
  await expect.poll(() => company.postgres.count("pg_stat_activity WHERE wait_event = 'PgSleep'")).toBe(1);
  const statuses = new Set<number>();
  const insist = async (): Promise<void> => {
    while (!statuses.has(200)) statuses.add((await send(company, "GET", "/api/schedules")).status);
  };
  await probe.during("A table is locked for 30 s, and 32 clients insist on it", () => inParallel(32, insist));
  await lock;
  expect([...statuses]).toEqual([503, 200]);
});

test("connections say nothing", async ({ scene: { company, probe } }) => {
  const starts = ["", "GET / HTTP/1.1\r\nhost", "POST /fn/catalog HTTP/1.1\r\nhost: x\r\ncontent-length: 9\r\n\r\n{"];
  const silent = (number: number): Promise<unknown> => {
    const socket = connect(company.server.port, "127.0.0.1").resume();
    socket.write(starts[number % starts.length] ?? "");
    return once(socket, "close");
  };
  const start = performance.now();
  await probe.during("1,100 silent or half-sent connections", () =>
    Promise.all(Array.from({ length: 1_100 }, (_, n) => silent(n))),
  );
  console.log(`  All were closed within ${((performance.now() - start) / 1000).toFixed(0)} s`);
});

test("nobody reads the log", async ({ scene: { company, probe, metrics } }) => {
  company.server.readLog(false);
  const refused = (): Promise<unknown> => company.call("nobody", "/api/me").catch(() => undefined);
  await probe.during("Nobody reads the log", () => inParallel(20_000, refused).then(() => sleep(3_000)));
  const dropped = Number(/log_lines_dropped_total (\d+)/.exec(await metrics())?.[1]);
  expect(dropped).toBeGreaterThan(0);
  const stopping = await timed(async () => expect(await company.server.kill("SIGTERM")).toBe(0));
  console.log(`  ${dropped} lines were dropped, and SIGTERM took ${(stopping / 1000).toFixed(1)} s`);
  company.server.readLog(true);
  await company.server.start("serve");
});

test("a replica is frozen", async ({ scene: { company, probe } }) => {
  const { postgres } = company;
  const replica = company.server.replica(await freePort());
  await replica.start("serve");
  // It stops in the middle of a grant for the probe's requestor, whose lock every other grant and expiry of theirs needs.
  await company.call(ADMIN, "/api/groups", { key: "frozen" });
  await postgres.query(`CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(0.5); RETURN NULL; END $$;
    CREATE TRIGGER lingers AFTER INSERT ON grants FOR EACH ROW WHEN (NEW.origin = 'manual') EXECUTE FUNCTION linger()`);
  const { id } = JSON.parse(await company.call("hr0", "/api/me")) as { id: string };
  const freezing = async (): Promise<void> => {
    await sleep(2_000);
    const headers = { authorization: `Bearer cs_${ADMIN}` };
    const adding = fetch(`${replica.url}/api/groups/frozen/members/${id}`, { method: "PUT", headers });
    await expect
      .poll(() => postgres.count("pg_stat_activity WHERE wait_event = 'PgSleep'"), { intervals: [20] })
      .toBe(1);
    replica.freeze(true);
    await sleep(75_000);
    replica.freeze(false);
    expect((await adding).status).toBe(503);
  };
  const delays = await probe.during("A replica is frozen for 75 s, holding this person's lock", freezing, [
    "script",
    "mail",
    "expiry",
  ]);
  expect(Math.max(delays.script, delays.mail, delays.expiry)).toBeLessThan(25_000);
  await replica.stop();
  await postgres.query("DROP FUNCTION linger CASCADE");
});

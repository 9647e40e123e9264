// Two replicas take requests while they, PostgreSQL and the mail server are knocked over.
// LONG=1 makes it 2,000 requests; SEED chooses other moments.

import { connect } from "node:net";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import type { Postgres } from "../support/postgres";
import { company, test } from "../support/site";

const REQUESTS = process.env.LONG ? 2000 : 300;
const CALAMITIES = process.env.LONG ? 24 : 8;

/** Park and Miller's generator. */
function seeded(seed: number): () => number {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

test("nothing that was acknowledged is lost, and nothing happens twice", async ({ site }) => {
  test.setTimeout(REQUESTS * 1_000);
  const { postgres, smtp, replicas } = site;
  const [request, random] = [await company(site, REQUESTS), seeded(Number(process.env.SEED ?? 20_300_331))];
  const acknowledged: string[] = [];
  let [next, allowed] = [0, 0];
  const client = async (): Promise<void> => {
    while (next < REQUESTS) {
      if (next < allowed) acknowledged.push(await request(next++));
      else await sleep(20);
    }
  };
  const calamities = async (): Promise<void> => {
    for (let round = 0; round < CALAMITIES; round++) {
      // Clients are let ahead a share at a time, so that every calamity meets requests under way.
      const share = REQUESTS / CALAMITIES;
      allowed = (round + 1) * share;
      for (const moment = (round + random() * 0.8) * share; next <= moment;) await sleep(2);
      const replica = replicas[random() < 0.5 ? 0 : 1];
      await [() => replica.kill("SIGKILL"), () => postgres.crash(), () => replica.kill("SIGKILL"), () => smtp.goAway()][
        round % 4
      ]?.();
      await sleep(random() * 2_000);
      await (round % 2 === 0 ? replica.start("serve") : round % 4 === 1 ? postgres.start() : smtp.start());
    }
  };
  await Promise.all([calamities(), ...Array.from({ length: 8 }, client)]);

  const healed = new Date();
  await expect
    .poll(() => postgres.count("graphile_worker.jobs WHERE locked_at < $1", [healed]), { timeout: 60_000 })
    .toBe(0);
  await expect.poll(() => postgres.count("graphile_worker.jobs"), { timeout: REQUESTS * 500 }).toBe(0);
  expect({
    runs: await postgres.count("runs"),
    completed: await postgres.count("runs WHERE status = 'completed' AND id = ANY($1)", [acknowledged]),
    approvals: await postgres.count("events WHERE event->>'type' = 'approved'"),
    grants: await postgres.count("grants"),
    members: await postgres.count("group_members"),
  }).toEqual({ runs: REQUESTS, completed: REQUESTS, approvals: REQUESTS, grants: REQUESTS, members: REQUESTS });
  await expect.poll(() => replicas[0].run("audit", "verify")).toMatch(/intact.*sealed: 0/);

  // To the target when it is requested, to the manager, the workflow's own, and to both parties at the end.
  const letters = new Map<string, Set<string | undefined>>();
  for (const { recipients, mail } of smtp.accepted) {
    const letter = `${recipients.join()} ${mail.subject}`;
    letters.set(letter, (letters.get(letter) ?? new Set()).add(mail.messageId));
  }
  expect([...letters].filter(([, ids]) => ids.size > 1)).toEqual([]);
  expect(letters.size).toBe(5 * REQUESTS);
});

test("with the database down, requests get a 503 and the process stays alive; SIGTERM drains", async ({ site }) => {
  const { postgres, replicas } = site;
  const [server] = replicas;
  const token = server.token("admin@example.com");
  const status = async (path: string): Promise<number> =>
    (await fetch(server.url + path, { headers: { authorization: `Bearer ${token}` } })).status;
  await postgres.crash();
  await expect.poll(() => server.log).toContain("the database is not answering");
  expect(await Promise.all(["/api/me", "/catalog", "/api/health", "/api/health/live"].map(status))).toEqual([
    503, 503, 503, 200,
  ]);
  // Only the early refusal has this header, so the answer did not wait for the pool to give up.
  expect((await fetch(`${server.url}/api/me`)).headers.get("retry-after")).toBe("2");
  await postgres.start();
  await expect.poll(() => status("/api/me")).toBe(200);

  const [socket, body] = [connect(server.port, "127.0.0.1"), '{"key": "late"}'];
  socket.write(
    `POST /api/groups HTTP/1.1\r\nhost: x\r\nauthorization: Bearer ${token}\r\nexpect: 100-continue\r\ncontent-length: ${body.length}\r\n\r\n`,
  );
  await once(socket, "data");
  const [ended, answer] = [server.kill("SIGTERM"), text(socket)];
  await expect(() => expect(status("/api/health/live")).rejects.toThrow()).toPass();
  socket.write(body);
  expect([(await answer).slice(0, 12), await ended]).toEqual(["HTTP/1.1 201", 0]);
});

/** Makes the statements that write to a table take this long. */
async function slowDown(postgres: Postgres, statement: string, seconds: number): Promise<void> {
  await postgres.query(`CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN PERFORM pg_sleep(${seconds}); RETURN NULL; END $$;
    CREATE TRIGGER lingers AFTER ${statement} EXECUTE FUNCTION linger()`);
}

async function untilLingering(postgres: Postgres): Promise<void> {
  await expect.poll(() => postgres.count("pg_stat_activity WHERE wait_event = 'PgSleep'"), { intervals: [20] }).toBe(1);
}

/** Gives the id of a job that is running, and cannot finish until PostgreSQL is stopped. */
async function stuckJob(postgres: Postgres): Promise<string> {
  await slowDown(postgres, "DELETE ON rate_limits", 600);
  const [job] = await postgres.query<{ id: string }>("SELECT id FROM graphile_worker.add_job('tidy')");
  await untilLingering(postgres);
  return job?.id ?? "";
}

test("a job that a live server has lost track of is freed, and one that it is working on is not", async ({ site }) => {
  const { postgres } = site;
  const running = await stuckJob(postgres);
  // As if it had been claimed together with that one, and the answer had been lost.
  await postgres.query(`SELECT graphile_worker.add_job('remove_file', json_build_object('id', gen_random_uuid()));
    UPDATE graphile_worker._private_jobs SET locked_at = now(), attempts = 1,
      locked_by = (SELECT locked_by FROM graphile_worker.jobs WHERE id = ${running}) WHERE id <> ${running}`);
  await expect
    .poll(() => postgres.count("graphile_worker.jobs WHERE task_identifier = 'remove_file'"), { timeout: 40_000 })
    .toBe(0);
  // A second run of it would be lingering too, or have failed on the first one's locks.
  expect(await postgres.count("pg_stat_activity WHERE wait_event = 'PgSleep'")).toBe(1);
  const renewed =
    "graphile_worker.jobs WHERE id = $1 AND last_error IS NULL AND locked_at > created_at + interval '10s'";
  expect(await postgres.count(renewed, [running])).toBe(1);
  await postgres.crash();
  await postgres.start();
});

test("a job that fails while the database is down stops no server, and is done afterwards", async ({ site }) => {
  test.setTimeout(180_000);
  const { postgres, replicas } = site;
  await replicas[1].kill("SIGTERM");
  const job = await stuckJob(postgres);
  await postgres.query(
    "CREATE OR REPLACE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
  );
  await postgres.crash();
  await expect.poll(() => replicas[0].log, { timeout: 60_000 }).toMatch(/a job failed[^]*cannot reach the job queue/);
  await postgres.start();
  await expect.poll(() => postgres.count("graphile_worker.jobs WHERE id = $1", [job]), { timeout: 60_000 }).toBe(0);
  expect(await replicas[0].kill("SIGTERM")).toBe(0);
});

test("a frozen replica's transaction is ended, which frees its locks", async ({ site }) => {
  const { postgres, replicas } = site;
  const [frozen, other] = [replicas[0].api("admin@example.com"), replicas[1].api("admin@example.com")];
  await other("POST", "/groups", { key: "lab" });
  const membership = `/groups/lab/members/${(await other("GET", "/me")).id}`;
  await slowDown(postgres, "INSERT ON grants", 2);
  const adding = frozen("PUT", membership).catch(String);
  await untilLingering(postgres);
  replicas[0].freeze(true);
  try {
    await expect(other("PUT", membership)).rejects.toThrow("BUSY");
    await expect(() => other("PUT", membership)).toPass({ timeout: 40_000 });
  } finally {
    replicas[0].freeze(false);
  }
  expect(await adding).toContain(": 503 ");
  expect(await postgres.count("grants")).toBe(1);
  await expect(() => frozen("GET", "/me")).toPass();
});

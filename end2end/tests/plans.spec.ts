// PostgreSQL keeps a statement's plan until it next analyses the tables, however much they have grown.

import { expect } from "@playwright/test";
import { type Site, company, test } from "../support/site";

const REQUESTS = 200;
const MOST_ROWS_FOR_A_REQUEST = 20;
const HISTORY = "runs run_words tasks task_assignees events form_copies notifications grants group_members".split(" ");

/** A connection reports what it has read when it ends. */
async function stopReplicas({ postgres, replicas }: Site): Promise<void> {
  await Promise.all(replicas.map((replica) => replica.kill("SIGTERM")));
  await expect.poll(() => postgres.count("pg_stat_activity WHERE backend_type = 'client backend'")).toBe(1);
}

test("plans that were made for empty tables do not read the whole history", async ({ site }) => {
  const { postgres, replicas } = site;
  const start = performance.now();
  await postgres.query("ALTER SYSTEM SET autovacuum = off");
  await postgres.query("SELECT pg_reload_conf()");
  const request = await company(site, REQUESTS);
  await postgres.query("VACUUM ANALYZE");
  for (let person = 0; person < REQUESTS; person++) await request(person);
  await expect.poll(() => postgres.count("graphile_worker.jobs"), { timeout: 30_000 }).toBe(0);

  await stopReplicas(site);
  const tables = await postgres.query<{ name: string; rows: number; read: number }>(
    `SELECT relname AS name, n_tup_ins::int AS rows,
       (seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relid = grown.relid))::int AS read
     FROM pg_stat_user_tables grown WHERE relname = ANY($1) AND n_tup_ins >= $2`,
    [HISTORY, REQUESTS],
  );
  expect(tables).toHaveLength(HISTORY.length);
  expect(tables.find(({ name }) => name === "runs")?.read).toBeGreaterThan(REQUESTS);
  // Each replica also looks for due work once a second, and may read a table this small twice for that.
  const sweeps = replicas.length * Math.ceil((performance.now() - start) / 1000);
  expect(tables.filter(({ rows, read }) => read - 2 * sweeps * rows > REQUESTS * MOST_ROWS_FOR_A_REQUEST)).toEqual([]);
});

test("a digest reads its own tasks, not everybody's", async ({ site }) => {
  const { postgres, smtp, replicas } = site;
  await postgres.query("ALTER SYSTEM SET autovacuum = off");
  await postgres.query("SELECT pg_reload_conf()");
  // With fewer people, reading them all is rightly the cheapest plan.
  await company(site, 10 * REQUESTS);
  const steps = [{ id: "ask", type: "approval", config: { approvers: ["user:{{who}}"] } }];
  const workflow = await replicas[0].publish({ name: "Ask", variables: [{ name: "who", type: "string" }], steps });
  const admin = replicas[0].api("admin@example.com");
  for (let person = 0; person < REQUESTS; person++) {
    await admin("POST", `/request-catalog/${workflow}/submit`, { variables: { who: `p${person}@example.com` } });
  }
  await expect.poll(() => postgres.count("graphile_worker.jobs"), { timeout: 30_000 }).toBe(0);
  await stopReplicas(site);
  // The statistics are from a moment when no task was open.
  await postgres.query("UPDATE task_assignees SET open = false");
  await postgres.query("VACUUM ANALYZE");
  await postgres.query("UPDATE task_assignees SET open = true");
  await postgres.query(
    "UPDATE tasks SET opened_at = opened_at - interval '2 days'; UPDATE installation SET digest_day = NULL",
  );
  await postgres.query("SELECT pg_stat_reset()");

  await replicas[0].start("serve");
  const digests = (): number => smtp.accepted.filter(({ mail }) => mail.subject?.endsWith("waiting for you")).length;
  await expect.poll(digests, { timeout: 60_000 }).toBe(REQUESTS);
  await stopReplicas(site);
  const wasteful = await postgres.query(
    `SELECT relname, read FROM pg_stat_user_tables own,
       LATERAL (SELECT seq_tup_read + sum(idx_tup_read) AS read FROM pg_stat_user_indexes WHERE relid = own.relid) _
     WHERE relname IN ('tasks', 'task_assignees', 'runs', 'users', 'user_roles') AND read NOT BETWEEN $1 AND $2`,
    [REQUESTS, REQUESTS * MOST_ROWS_FOR_A_REQUEST * 2],
  );
  expect(wasteful).toEqual([]);
});

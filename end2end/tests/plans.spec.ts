// PostgreSQL keeps a statement's plan until it next analyses the tables, however much they have grown.

import { expect } from "@playwright/test";
import { company, test } from "../support/site";

const REQUESTS = 200;
const MOST_ROWS_FOR_A_REQUEST = 20;
const HISTORY = "runs run_words tasks task_assignees events form_copies notifications grants group_members".split(" ");

test("plans that were made for empty tables do not read the whole history", async ({ site }) => {
  const { postgres, replicas } = site;
  const start = performance.now();
  await postgres.query("ALTER SYSTEM SET autovacuum = off");
  await postgres.query("SELECT pg_reload_conf()");
  const request = await company(site, REQUESTS);
  await postgres.query("VACUUM ANALYZE");
  for (let person = 0; person < REQUESTS; person++) await request(person);
  await expect.poll(() => postgres.count("graphile_worker.jobs"), { timeout: 30_000 }).toBe(0);

  // A connection reports what it has read when it ends.
  await Promise.all(replicas.map((replica) => replica.kill("SIGTERM")));
  await expect.poll(() => postgres.count("pg_stat_activity WHERE backend_type = 'client backend'")).toBe(1);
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

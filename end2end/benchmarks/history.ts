// Makes a long history from a short one.

import type { Postgres } from "../support/postgres";

/** For each table: what a copy changes. Every other column stays. */
const CHANGES: Record<string, Record<string, string>> = {
  runs: {
    id: "earlier(id, $1)",
    number: "nextval('run_numbers')",
    course: "replace(course::text, task::text, earlier(task, $1)::text)::jsonb",
  },
  run_words: { run_id: "earlier(run_id, $1)" },
  tasks: { id: "earlier(id, $1)", run_id: "earlier(run_id, $1)" },
  task_assignees: { task_id: "earlier(task_id, $1)", run_id: "earlier(run_id, $1)" },
  events: { id: "nextval('events_id_seq')", run_id: "earlier(run_id, $1)" },
  form_copies: { run_id: "earlier(run_id, $1)" },
  notifications: { id: "earlier(id, $1)", run_id: "earlier(run_id, $1)" },
};

/** An id begins with its time, and a step here is about 19 hours. */
const EARLIER = `CREATE OR REPLACE FUNCTION earlier(id uuid, steps integer) RETURNS uuid LANGUAGE sql IMMUTABLE
  RETURN encode(int4send(('x' || left(id::text, 8))::bit(32)::integer - steps * 1024) || substr(uuid_send(id), 5), 'hex')::uuid`;

export class History {
  private copies = 0;

  constructor(private readonly postgres: Postgres) {}

  /** Copies the real runs, with all their rows, until there are `total`. The copies' events are not sealed. */
  async growTo(total: number): Promise<void> {
    const { postgres } = this;
    if (this.copies === 0) await this.keepOriginals();
    const originals = await postgres.count("original_runs");
    const tables = Object.entries(CHANGES);
    for (let missing = total - (await postgres.count("runs")); missing > 0; missing -= originals) {
      const steps = String(++this.copies);
      await Promise.all(
        tables.map(async ([table, changes]) => {
          const columns = await postgres.query<{ name: string }>(
            "SELECT attname AS name FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
            [table],
          );
          const values = columns.map(({ name }) => changes[name]?.replaceAll("$1", steps) ?? name).join();
          await postgres.query(`SET session_replication_role = replica;
            INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT ${values} FROM original_${table} WHERE place <= ${missing}`);
        }),
      );
    }
  }

  private async keepOriginals(): Promise<void> {
    await this.postgres.query(EARLIER);
    await this.postgres
      .query(`CREATE UNLOGGED TABLE original_runs AS SELECT *, row_number() OVER (ORDER BY id) AS place,
      (SELECT id FROM tasks WHERE run_id = runs.id) AS task FROM runs`);
    for (const table of Object.keys(CHANGES).slice(1)) {
      await this.postgres.query(`CREATE UNLOGGED TABLE original_${table} AS
        SELECT own.*, place FROM ${table} own JOIN original_runs ON original_runs.id = run_id ORDER BY place`);
    }
  }
}

// Two other ways to do one approved request, on the same PostgreSQL.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Postgres, postgresProgram } from "../support/postgres";

const SCHEMA = `
  CREATE TABLE requests (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, target bigint, status text, answers jsonb);
  CREATE TABLE approvals (request bigint PRIMARY KEY, approver bigint, waiting boolean);
  CREATE TABLE history (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, request bigint, what text, at timestamptz DEFAULT now());
  CREATE TABLE access (resource bigint, target bigint, PRIMARY KEY (resource, target));
  CREATE INDEX ON requests (target);
  CREATE INDEX ON approvals (approver) WHERE waiting;
  CREATE INDEX ON history (request);`;

/** Approved requests a second. */
export async function baselines(
  postgres: Postgres,
  clients: number,
  seconds: number,
): Promise<{ floor: number; dbos: number }> {
  await postgres.query("CREATE DATABASE baseline");
  await postgres.query(SCHEMA, [], "baseline");
  const output = async (program: string, words: unknown[]): Promise<string> =>
    (await promisify(execFile)(program, [...words.map(String), postgres.url("baseline")])).stdout;
  const script = (name: string): string => join(import.meta.dirname, name);
  const words = [
    "--no-vacuum",
    "--protocol=prepared",
    "--jobs=2",
    "-c",
    clients,
    "-T",
    seconds,
    "-f",
    script("floor.sql"),
  ];
  const floor = Number(/^tps = ([\d.]+)/m.exec(await output(postgresProgram("pgbench"), words))?.[1]);
  const dbos = Number((await output(process.execPath, [script("dbos.js"), clients, seconds])).trim().split("\n").pop());
  await postgres.query("DROP DATABASE baseline WITH (FORCE)");
  return { floor, dbos };
}

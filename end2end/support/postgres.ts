// A PostgreSQL server with its default settings, on loopback.

import { execFile, execFileSync } from "node:child_process";
import { chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";

const NOBODY = 65534;

/** Set by the scripts, because distributions keep these programs off the PATH. */
export const postgresProgram = (name: string): string => join(process.env.POSTGRES_PROGRAMS ?? "", name);

export class Postgres {
  private readonly folder = mkdtempSync(join(tmpdir(), "postgres-"));
  // PostgreSQL refuses to run as root.
  private readonly options = { cwd: this.folder, ...(process.getuid?.() === 0 && { uid: NOBODY, gid: NOBODY }) };

  constructor(private readonly port: number) {
    if (this.options.uid) chownSync(this.folder, NOBODY, NOBODY);
    const words = ["-D", "data", "-U", "countersign", "--auth=trust", "--no-sync", "-E", "UTF8", "--locale=C.UTF-8"];
    execFileSync(postgresProgram("initdb"), words, this.options);
  }

  url(database = "postgres"): string {
    return `postgres://countersign@127.0.0.1:${this.port}/${database}`;
  }

  async start(): Promise<void> {
    await this.control("start", "-l", "log", "-o", `-p ${this.port} -k . -c listen_addresses=127.0.0.1`);
  }

  /** As if it had crashed: it must recover from its log. */
  async crash(): Promise<void> {
    await this.control("stop", "--mode=immediate");
  }

  async remove(): Promise<void> {
    await this.crash();
    rmSync(this.folder, { recursive: true });
  }

  async query<Row>(text: string, values: unknown[] = [], database = "postgres"): Promise<Row[]> {
    // The query fails with the same error.
    const client = new pg.Client(this.url(database)).on("error", () => undefined);
    await client.connect();
    try {
      return (await client.query(text, values)).rows as Row[];
    } finally {
      await client.end();
    }
  }

  async count(from: string, values: unknown[] = []): Promise<number> {
    return Number((await this.query<{ count: string }>(`SELECT count(*) FROM ${from}`, values))[0]?.count);
  }

  private async control(...words: string[]): Promise<void> {
    await promisify(execFile)(postgresProgram("pg_ctl"), ["--wait", "-D", "data", ...words], this.options);
  }
}

// `countersign serve` with 100,000 people, on a PostgreSQL of its own with default settings.

import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Countersign, freePort, withoutSignIn } from "../support/countersign";
import { Postgres } from "../support/postgres";
import { Client } from "./client";
import { nameOf, someWord } from "./sample";
import { Sink } from "./sink";

export const PEOPLE = 100_000;
export const CLIENTS = 32;
export const ADMIN = "admin";

export interface Run {
  id: string;
  tasks: { id: string }[];
}

/** Everybody has a token that follows from their name before the @, so that a manager can approve as themselves. */
const TOKENS = `
  INSERT INTO api_tokens (id, secret_hash, user_id, name, created_at, expires_at)
  SELECT gen_random_uuid(), sha256(convert_to('cs_' || split_part(email, '@', 1), 'UTF8')), id, 'Benchmark', now(), now() + '1 day' FROM users`;

export const managerOf = (person: number): string => `p${person >> 3}`;

export class Company {
  readonly ids: string[] = [];
  private readonly http: Client;
  private requests = 0;

  private constructor(
    readonly postgres: Postgres,
    readonly sink: Sink,
    readonly server: Countersign,
  ) {
    this.http = new Client(server.port);
  }

  static async open(settings: Record<string, string> = {}): Promise<Company> {
    const [postgres, sink, smtpPort] = [new Postgres(await freePort()), new Sink(), await freePort()];
    await Promise.all([postgres.start(), once(sink.server.listen(smtpPort, "127.0.0.1"), "listening")]);
    const server = new Countersign(await freePort(), {
      ...withoutSignIn(postgres.url(), `smtp://127.0.0.1:${smtpPort}`),
      ...settings,
    });
    await server.start("serve");
    const company = new Company(postgres, sink, server);
    await company.hire();
    return company;
  }

  private async hire(): Promise<void> {
    const row = (n: number): string =>
      `p${n}@example.com,${nameOf(n)},Analyst,Unit ${n % 200},${n < 8 ? "" : `${managerOf(n)}@example.com`}`;
    const partners = Array.from({ length: CLIENTS }, (_, n) => `hr${n}@example.com,Partner ${n},,,`);
    const body = [
      "email,name,title,department,manager email",
      ...partners,
      ...Array.from({ length: PEOPLE }, (_, n) => row(n)),
    ].join("\n");
    const headers = { authorization: `Bearer ${this.server.token("admin@example.com")}` };
    await fetch(`${this.server.url}/api/users/import`, { method: "POST", headers, body });
    await this.postgres.query(TOKENS);
    await this.call(ADMIN, "/api/roles", { name: "hr", permissions: ["workflow:submit_on_behalf_of"] });
    await this.postgres.query(
      "INSERT INTO user_roles SELECT users.id, roles.id FROM users, roles WHERE email LIKE 'hr%' AND name = 'hr'",
    );
    for (const { id, email } of await this.postgres.query<{ id: string; email: string }>(
      "SELECT id, email FROM users WHERE email LIKE 'p%'",
    )) {
      this.ids[parseInt(email.slice(1))] = id;
    }
    await this.settle();
  }

  async close(): Promise<void> {
    this.http.close();
    await this.server.stop();
    this.sink.server.close();
    await this.postgres.remove();
  }

  call(caller: string, path: string, body?: unknown): Promise<string> {
    return this.http.send(`cs_${caller}`, path, JSON.stringify(body));
  }

  /** An approval, then a membership of a new group. */
  async publish(key: string, sendEmail: boolean, approver = "manager:targetUser"): Promise<string> {
    await this.call(ADMIN, "/api/groups", { key });
    const steps = [
      { id: "ask", type: "approval", config: { approvers: [approver] } },
      { id: "grant", type: "group_add", config: { group: key, user: "{{targetUser.id}}" } },
    ];
    const variables = [{ name: "reason", type: "text", required: true }];
    return this.server.publish({
      name: `Access to ${key}`,
      category: "user_self_service",
      sendEmail,
      variables,
      steps,
    });
  }

  /** Each time for somebody else who has a manager. */
  async submit(workflow: string): Promise<{ run: Run; person: number }> {
    const person = 8 + ((++this.requests * 7919) % (PEOPLE - 8));
    const body = {
      onBehalfOfUserId: this.ids[person],
      variables: { reason: `${someWord()} ${someWord()} ${someWord()}` },
    };
    const run = JSON.parse(
      await this.call(`hr${this.requests % CLIENTS}`, `/api/request-catalog/${workflow}/submit`, body),
    ) as Run;
    return { run, person };
  }

  async approve({ run, person }: { run: Run; person: number }): Promise<void> {
    await this.call(managerOf(person), `/api/approvals/${run.tasks[0]?.id}/decide`, { decision: "approve" });
  }

  /** Until every job is done. */
  async drain(): Promise<void> {
    while (await this.postgres.count("(SELECT FROM graphile_worker.jobs LIMIT 1) waiting")) await sleep(100);
  }

  /** So that one measurement does not pay for the one before. */
  async settle(): Promise<void> {
    await this.drain();
    while (await this.postgres.count("unsealed_events")) await sleep(100);
    await this.postgres.query("VACUUM ANALYZE");
    await this.postgres.query("CHECKPOINT");
  }
}

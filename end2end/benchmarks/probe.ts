// An ordinary request, made again and again while something else goes wrong. It is submitted and approved, runs a
// script, sends a mail, and grants access that expires.

import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { ADMIN, type Company, type Run } from "./company";
import { timed } from "./report";

const PAUSE = 250;
const LIMIT = 2_000;
const [REQUESTOR, APPROVER] = ["hr0", "hr1"];

/** The worst of each, in milliseconds. A mail counts from the submission, a script from the decision, and an expiry from its moment. */
export type Delays = Record<"health" | "submit" | "decide" | "script" | "mail" | "expiry", number>;

const worst = (values: number[]): number => Math.round(Math.max(...values));

export class Probe {
  /** The subjects of the mail that arrived during the last probing. */
  subjects: string[] = [];
  private rounds = 0;

  private constructor(
    private readonly company: Company,
    private readonly workflow: string,
  ) {}

  static async open(company: Company): Promise<Probe> {
    await company.call(ADMIN, "/api/groups", { key: "probed" });
    const tell = { to: ["user:{{submitter.id}}"], subject: "Probe {{round}}", body: "Probe" };
    const steps = [
      { id: "tell", type: "notification", config: tell },
      { id: "ask", type: "approval", config: { approvers: [`user:${APPROVER}@example.com`] } },
      { id: "compute", type: "transform", config: { script: "return {}" } },
      { id: "grant", type: "group_add", config: { group: "probed", user: "{{targetUser.id}}", expiresIn: "1s" } },
    ];
    const variables = [{ name: "round", type: "string" }];
    const definition = { name: "Probe", category: "user_self_service", sendEmail: false, variables, steps };
    return new Probe(company, await company.server.publish(definition));
  }

  /** Probes for as long as `stress` takes, prints the worst delays, and fails if one that is not `excused` is over 2 s. */
  async during(what: string, stress: () => Promise<unknown>, excused: (keyof Delays)[] = []): Promise<Delays> {
    const { company } = this;
    const [sent, arrived] = [new Map<string, number>(), new Map<string, number>()];
    const times = { health: [] as number[], submit: [] as number[], decide: [] as number[] };
    const [runs, state] = [[] as string[], { isOver: false }];
    this.subjects = [];
    company.sink.onMessage = (text) => {
      const subject = /^Subject: (.*)/m.exec(text)?.[1] ?? "";
      this.subjects.push(subject);
      if (subject.startsWith("Probe ")) arrived.set(subject.slice("Probe ".length), performance.now());
    };
    const once = async (): Promise<void> => {
      const [round, start] = [String(++this.rounds), performance.now()];
      sent.set(round, start);
      const path = `/api/request-catalog/${this.workflow}/submit`;
      const run = JSON.parse(await company.call(REQUESTOR, path, { variables: { round } })) as Run;
      times.submit.push(performance.now() - start);
      runs.push(run.id);
      const decision = `/api/approvals/${run.tasks[0]?.id}/decide`;
      times.decide.push(await timed(() => company.call(APPROVER, decision, { decision: "approve" })));
      times.health.push(await timed(() => company.call(ADMIN, "/api/health")));
    };
    const probing = async (): Promise<void> => {
      for (; !state.isOver; await sleep(PAUSE)) await once();
    };
    await Promise.all([probing(), stress().finally(() => (state.isOver = true))]);

    const expired = "events WHERE run_id = ANY($1) AND event->>'type' = 'grant_expired'";
    await expect.poll(() => company.postgres.count(expired, [runs]), { timeout: 120_000 }).toBe(runs.length);
    if (!excused.includes("mail")) {
      await expect
        .poll(() => [...sent.keys()].filter((round) => !arrived.has(round)), { timeout: 120_000 })
        .toEqual([]);
    }
    const delays: Delays = {
      health: worst(times.health),
      submit: worst(times.submit),
      decide: worst(times.decide),
      mail: worst([...sent].map(([round, start]) => (arrived.get(round) ?? Infinity) - start)),
      ...(await this.recorded(runs)),
    };
    const figures = Object.entries(delays).map(([name, delay]) => `${name} ${delay}`);
    console.log(`${what}. Worst of ${runs.length}, in ms: ${figures.join(", ")}`);
    const late = Object.entries(delays).filter(
      ([name, delay]) => delay > LIMIT && !excused.includes(name as keyof Delays),
    );
    expect.soft(late, what).toEqual([]);
    return delays;
  }

  private async recorded(runs: string[]): Promise<Pick<Delays, "script" | "expiry">> {
    const at = (type: string): string => `max(at) FILTER (WHERE event->>'type' = '${type}')`;
    const rows = await this.company.postgres.query<{ script: number; expiry: number }>(
      `SELECT 1000 * extract(epoch FROM ${at("script_ran")} - ${at("approved")})::float AS script,
         1000 * extract(epoch FROM ${at("grant_expired")} - ${at("script_ran")} - interval '1s')::float AS expiry
       FROM events WHERE run_id = ANY($1) GROUP BY run_id`,
      [runs],
    );
    return { script: worst(rows.map(({ script }) => script)), expiry: worst(rows.map(({ expiry }) => expiry)) };
  }
}

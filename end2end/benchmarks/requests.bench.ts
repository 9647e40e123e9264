// Approved requests beside the baselines, and then the pages that read them. The parts share one company, in order.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@playwright/test";
import { baselines } from "./baselines";
import { ADMIN, CLIENTS, Company, type Run, managerOf } from "./company";
import { History } from "./history";
import { median, percentile, report, timed, watchStolenTime } from "./report";
import { nameOf, someWord } from "./sample";

const SECONDS = 10;
const ROUNDS = 3;
const RULES = 100;
/** To the target and to the manager, and then the outcome to the target and to the submitter. */
const MAILS_FOR_A_REQUEST = 4;

let company: Company;
let peak = 0;

test.describe.configure({ mode: "serial" });
test.beforeAll(async () => {
  company = await Company.open();
});
test.afterAll(() => company.close());

/** Requests a second that the database confirms, with the time to finish their jobs counted in. */
async function throughput(
  key: string,
  sendEmail: boolean,
  seconds: number,
  prepare?: () => Promise<void>,
): Promise<number> {
  const workflow = await company.publish(key, sendEmail);
  await prepare?.();
  const [start, mailsBefore] = [performance.now(), company.sink.messages];
  const client = async (): Promise<void> => {
    while (performance.now() < start + seconds * 1000) await company.approve(await company.submit(workflow));
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  await company.drain();
  const took = (performance.now() - start) / 1000;
  const completed = await company.postgres.count(
    `runs JOIN group_members ON user_id = subject_id JOIN groups ON groups.id = group_id
     WHERE workflow_id = $1 AND key = $2 AND status = 'completed'`,
    [workflow, key],
  );
  expect(company.sink.messages - mailsBefore).toBe(sendEmail ? completed * MAILS_FOR_A_REQUEST : 0);
  await company.settle();
  return completed / took;
}

test("start to ready", async () => {
  const times = [];
  for (let start = 0; start < 9; start++) {
    await company.server.kill("SIGTERM");
    times.push(await timed(() => company.server.start("serve").then(() => company.call(ADMIN, "/api/health"))));
  }
  report("Start to ready", times);
});

test("approved requests a second", async () => {
  await throughput("warm-up", true, 3);
  const rounds: Record<"floor" | "dbos" | "quiet" | "mailed", number>[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { floor, dbos } = await baselines(company.postgres, CLIENTS, SECONDS);
    await company.settle();
    const quiet = await throughput(`quiet-${round}`, false, SECONDS);
    rounds.push({ floor, dbos, quiet, mailed: await throughput(`mailed-${round}`, true, SECONDS) });
  }
  const of = (name: keyof (typeof rounds)[number]): number => median(rounds.map((round) => round[name]));
  for (const [name, label] of [
    ["floor", "SQL floor"],
    ["dbos", "DBOS"],
    ["quiet", "Mail off"],
    ["mailed", "Mail on"],
  ] as const) {
    const ratios = `${(of(name) / of("dbos")).toFixed(1)} × DBOS, ${((100 * of(name)) / of("floor")).toFixed(1)}% of the floor`;
    console.log(
      `${label}: ${of(name).toFixed(0)} a second, ${ratios} (${rounds.map((round) => round[name].toFixed(0)).join(", ")})`,
    );
  }
  const kilobytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${company.server.pid}/status`, "utf8"))?.[1];
  console.log(`Peak memory: ${Math.round(Number(kilobytes) / 1024)} MB`);
  peak = of("quiet");
});

test("the cost of conflict rules", async () => {
  const rivals = Array.from({ length: RULES }, (_, n) => `rival-${n}`);
  for (const key of rivals) await company.call(ADMIN, "/api/groups", { key });
  // The worst case: every rule is about the group that is granted.
  const guard = async (key: string): Promise<void> => {
    for (const rival of rivals)
      await company.call(ADMIN, "/api/conflict-rules", { name: `${key} ${rival}`, groups: [key, rival] });
    await company.settle();
  };
  await throughput("rules-warm-up", false, 3);
  const ratios = [];
  for (let round = 0; round < 6; round++) {
    const rate = async (key: string, prepare?: () => Promise<void>): Promise<number> => {
      const measured = await throughput(key, false, SECONDS / 2, prepare);
      await company.postgres.query("DELETE FROM conflict_rules");
      return measured;
    };
    // The database grows meanwhile, so each goes first in every other round.
    const early = round % 2 ? await rate(`unguarded-${round}`) : undefined;
    const guarded = await rate(`guarded-${round}`, () => guard(`guarded-${round}`));
    const without = early ?? (await rate(`unguarded-${round}`));
    console.log(`Without rules ${without.toFixed(0)} a second, with ${RULES} rules ${guarded.toFixed(0)}`);
    ratios.push(guarded / without);
  }
  console.log(`${RULES} conflict rules cost ${(100 * (1 - median(ratios))).toFixed(1)}% of throughput`);
  expect(median(ratios)).toBeGreaterThan(0.9);
});

/** Requests begin on schedule and are timed from it, so that a stall cannot hide by holding the next ones back. */
async function paced(key: string, perSecond: number): Promise<{ submits: number[]; decisions: number[] }> {
  const workflow = await company.publish(key, false);
  const [submits, decisions, requests]: [number[], number[], Promise<void>[]] = [[], [], []];
  const start = performance.now();
  for (let due = start; due < start + SECONDS * 1000; due += 1000 / perSecond) {
    if (due > performance.now()) await sleep(due - performance.now());
    const began = Math.min(due, performance.now());
    requests.push(
      company.submit(workflow).then(async (submitted) => {
        submits.push(performance.now() - began);
        decisions.push(await timed(() => company.approve(submitted)));
      }),
    );
  }
  await Promise.all(requests);
  return { submits, decisions };
}

test("latency at half of the peak", async () => {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const stolen = watchStolenTime();
    const { submits, decisions } = await paced(`paced-${round}`, peak / 2);
    report("Submit", submits);
    report("Decide", decisions);
    console.log(`Processor time that the host took meanwhile: ${(100 * stolen()).toFixed(1)}%`);
    rounds.push({ submit: percentile(submits, 0.99), decide: percentile(decisions, 0.99) });
    await company.settle();
  }
  for (const call of ["submit", "decide"] as const) {
    console.log(`p99 to ${call}, median of the rounds: ${median(rounds.map((round) => round[call])).toFixed(1)} ms`);
  }
});

test("a step for a large group", async () => {
  for (const size of [10, 10_000]) {
    await company.call(ADMIN, "/api/groups", { key: `team-${size}` });
    await company.postgres.query(
      "INSERT INTO grants (group_id, user_id, origin, granted_at) SELECT id, unnest($1::uuid[]), 'manual', now() FROM groups WHERE key = $2",
      [company.ids.slice(0, size), `team-${size}`],
    );
    const workflow = await company.publish(`asks-${size}`, false, `group:team-${size}`);
    await company.settle();
    const [submits, decisions]: [number[], number[]] = [[], []];
    for (let request = 0; request < 40; request++) {
      let run: Run | undefined;
      submits.push(await timed(async () => ({ run } = await company.submit(workflow))));
      await company.drain();
      decisions.push(
        await timed(() => company.call("p0", `/api/approvals/${run?.tasks[0]?.id}/decide`, { decision: "approve" })),
      );
    }
    report(`Group of ${size}, submit`, submits);
    report(`Group of ${size}, decide`, decisions);
  }
  await company.postgres.query(
    "DELETE FROM notifications WHERE run_id IN (SELECT run_id FROM task_assignees WHERE kind = 'group')",
  );
});

test("pages over a long history", async () => {
  test.setTimeout(3_600_000);
  const workflow = await company.publish("waiting", false);
  const waiting: { run: Run; person: number }[] = [];
  while (waiting.length < 1000) waiting.push(await company.submit(workflow));
  const search = (words: string, filter = ""): [string, string] => [
    ADMIN,
    `/runs?q=${encodeURIComponent(words)}${filter}`,
  ];
  const pages: Record<string, (run: Run, person: number, turn: number) => [string, string]> = {
    Inbox: (_, person) => [managerOf(person), "/inbox"],
    "My requests": (_, person, turn) => [turn % 2 ? `p${person}` : `hr${turn % CLIENTS}`, "/requests"],
    "Request page": (run, person) => [`p${person}`, `/requests/${run.id}`],
    "Search by word": () => search(someWord()),
    "Search by name": (_, person) => search(nameOf(person)),
    "Search by word and status": () => search(someWord(), "&status=completed"),
  };
  const history = new History(company.postgres);
  for (const total of [100_000, 1_000_000]) {
    await history.growTo(total);
    await company.settle();
    for (const [name, page] of Object.entries(pages)) {
      const times = [];
      for (const [turn, { run, person }] of waiting.slice(0, 350).entries()) {
        times.push(await timed(() => company.call(...page(run, person, turn))));
      }
      report(`${name}, ${total} runs`, times.slice(50));
    }
  }
  const sizes = await company.postgres.query<{ name: string; size: string }>(
    `SELECT relname AS name, pg_size_pretty(pg_total_relation_size(relid)) AS size FROM pg_stat_user_tables
     WHERE relname NOT LIKE 'original%' ORDER BY pg_total_relation_size(relid) DESC LIMIT 9`,
  );
  console.log(sizes.map(({ name, size }) => `${name} ${size}`).join(", "));
});

// Large files, large imports, and changes that concern thousands of runs.

import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { storeReleasedFile } from "../support/released-file";
import { ADMIN, type Company, PEOPLE } from "./company";
import { report, timed, watchIdleTime } from "./report";
import { discardOpenRuns, inParallel, publishSteps, send, submitMany, test } from "./scenarios";

const MOST_MEGABYTES = 200;
const RUNS = 5_000;

const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(1)} s`;
const asking = (approver: string): unknown[] => [{ id: "ask", type: "approval", config: { approvers: [approver] } }];
const people = (prefix: string, count: number): string =>
  ["email,name", ...Array.from({ length: count }, (_, n) => `${prefix}${n}@example.com,Person ${n}`)].join("\n");

/** So that its peak of memory is the scenario's own. */
async function restart(company: Company): Promise<void> {
  await company.server.kill("SIGTERM");
  await company.server.start("serve");
}

/** Makes a change each second, and says how busy the processors were. */
async function eachSecond(count: number, change: (number: number) => Promise<Response>): Promise<void> {
  const idle = watchIdleTime();
  for (let number = 0; number < count; number++) {
    expect((await Promise.all([change(number), sleep(1_000)]))[0].ok).toBe(true);
  }
  console.log(`  The processors were ${(100 - 100 * idle()).toFixed(0)}% busy`);
}

test("twenty large files at once", async ({ scene: { company, probe } }) => {
  const content = randomBytes(25 << 20);
  const [digest, released] = [
    createHash("sha256").update(content).digest("hex"),
    await storeReleasedFile(company.postgres, content),
  ];
  // `fetch` copies each body before it sends any, which would stop the probe in this process for seconds.
  const upload = async (): Promise<string> => {
    const options = { method: "POST", headers: { authorization: `Bearer cs_${ADMIN}` } };
    const sending = request(`${company.server.url}/api/files?name=a.bin`, options).end(content);
    const [response] = (await once(sending, "response")) as [IncomingMessage];
    return ((await json(response)) as { id: string }).id;
  };
  const download = async (id: string): Promise<void> => {
    const hash = createHash("sha256");
    for await (const part of (await send(company, "GET", `/api/files/${id}`)).body ?? [])
      hash.update(part as Uint8Array);
    expect(hash.digest("hex")).toBe(digest);
  };
  let ids: string[] = [];
  const transfers: Record<string, () => Promise<unknown>> = {
    uploads: async () => (ids = await Promise.all(Array.from({ length: 20 }, upload))),
    downloads: () => Promise.all(ids.map(download)),
    "downloads of a file of release 0.1": () => Promise.all(ids.map(() => download(released))),
  };
  for (const [what, transfer] of Object.entries(transfers)) {
    await restart(company);
    await probe.during(`Twenty 25 MB ${what}`, async () =>
      console.log(`  They took ${seconds(await timed(transfer))}`),
    );
    console.log(`  The peak was ${company.server.peakMegabytes} MB`);
    expect.soft(company.server.peakMegabytes).toBeLessThan(MOST_MEGABYTES);
  }
  await company.postgres.query("TRUNCATE objects");
  await company.settle();
});

test("open tasks ask a large group", async ({ scene: { company, probe } }) => {
  await company.call(ADMIN, "/api/groups", { key: "large" });
  const member = (number: number): string => `/api/groups/large/members/${company.ids[number]}`;
  await inParallel(1_000, (number) => send(company, "PUT", member(number)));
  const workflow = await publishSteps(company, "Large", asking("group:large"));
  await submitMany(company, workflow, RUNS);
  await probe.during("A group of 1,000 is notified of 5,000 tasks", () => sleep(10_000));
  // The rest would only fill the database with five million notifications.
  await company.postgres.query("DELETE FROM graphile_worker._private_jobs WHERE job_queue_id IS NOT NULL");
  await company.drain();
  await probe.during("5,000 tasks ask a group of 1,000", () => eachSecond(5, () => send(company, "GET", "/api/me")));
  await probe.during("The same, and a member leaves each second", () =>
    eachSecond(10, (number) => send(company, "DELETE", member(number))),
  );
  await discardOpenRuns(company, workflow);
});

test("blocked runs, and unrelated changes", async ({ scene: { company, probe } }) => {
  for (const key of ["empty", "unrelated"]) await company.call(ADMIN, "/api/groups", { key });
  const workflow = await publishSteps(company, "Blocked", asking("group:empty"));
  await submitMany(company, workflow, RUNS);
  await company.drain();
  expect(await company.postgres.count("runs WHERE status = 'blocked'")).toBe(RUNS);
  const join = (number: number): Promise<Response> =>
    send(company, "PUT", `/api/groups/unrelated/members/${company.ids[number]}`);
  await probe.during("5,000 blocked runs, and an unrelated membership each second", () => eachSecond(10, join));
  await discardOpenRuns(company, workflow);
});

test("the digest", async ({ scene: { company, probe } }) => {
  const { postgres } = company;
  const workflow = await publishSteps(company, "Digested", asking("manager:targetUser"), { sendEmail: true });
  let submitted = 0;
  for (const approvers of [500, 5_000]) {
    await inParallel(approvers - submitted, (number) => {
      const onBehalfOfUserId = company.ids[8 * (submitted + number + 1)];
      return company.call("hr2", `/api/request-catalog/${workflow}/submit`, { onBehalfOfUserId });
    });
    submitted = approvers;
    await company.drain();
    await postgres.query(
      "UPDATE tasks SET opened_at = opened_at - interval '2 days' WHERE status = 'open'; DELETE FROM digests",
    );
    await probe.during(`The digest for ${approvers} approvers`, async () => {
      await postgres.query("UPDATE installation SET digest_day = NULL");
      await expect.poll(() => postgres.count("digests"), { intervals: [20] }).toBeGreaterThan(0);
      const done = expect.poll(() => postgres.count("digests"), { intervals: [100], timeout: 200_000 });
      console.log(`  It took ${seconds(await timed(() => done.toBe(approvers)))}`);
    });
  }
  await discardOpenRuns(company, workflow);
});

test("an approver with many tasks is deactivated", async ({ scene: { company, probe } }) => {
  const { postgres } = company;
  const workflow = await publishSteps(company, "Orphaned", asking("user:p1@example.com"));
  await inParallel(RUNS, () => company.call("hr2", `/api/request-catalog/${workflow}/submit`, {}));
  await company.settle();
  await probe.during("An approver with 5,000 tasks is deactivated", async () => {
    await send(company, "PATCH", `/api/users/${company.ids[1]}`, '{"active": false}');
    const told = expect.poll(() => postgres.count("notifications WHERE title = 'Blocked: 5000 requests'"), {
      timeout: 300_000,
    });
    console.log(`  The summary came after ${seconds(await timed(() => told.toBe(1)))}`);
  });
  await company.drain();
  expect(probe.subjects.filter((subject) => subject.startsWith("Blocked"))).toEqual(["Blocked: 5000 requests"]);
  await discardOpenRuns(company, workflow);
});

test("many groups", async ({ scene: { company, probe } }) => {
  await company.postgres.query(`INSERT INTO groups (id, key, name, created_at)
    SELECT gen_random_uuid(), 'g' || n, 'Team ' || n, now() FROM generate_series(1, 20000) n`);
  const times: number[] = [];
  await probe.during("Searching 20,000 groups", async () => {
    for (let number = 19_950; number < 20_000; number++) {
      for (const query of ["t", "team 1", `team ${number}`]) {
        const search = company.call(ADMIN, "/fn/suggest_choices", { list: "managedGroups", query });
        times.push(await timed(async () => expect((await search).toLowerCase()).toContain(`"${query}`)));
      }
    }
  });
  report("  Each keystroke", times);
});

test("SCIM during an import", async ({ scene: { company, probe } }) => {
  const progress = crypto.randomUUID();
  const patch = JSON.stringify({
    schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
    Operations: [{ op: "replace", path: "title", value: "Patched" }],
  });
  await probe.during("16 SCIM PATCHes during an import of 100,000", async () => {
    const importing = send(company, "POST", `/api/users/import?rows=0&progressId=${progress}`, people("new", PEOPLE));
    await expect.poll(() => company.call(ADMIN, `/api/users/import/${progress}`)).toContain(`"total":${PEOPLE}`);
    const patches = company.ids.slice(100, 116).map((id) => send(company, "PATCH", `/scim/v2/Users/${id}`, patch));
    const answers = await Promise.all([importing, ...patches]);
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
  });
  await company.settle();
});

test("an import fires many triggers", async ({ scene: { company, probe } }) => {
  const { postgres } = company;
  await postgres.query(
    "INSERT INTO user_roles SELECT users.id, roles.id FROM users, roles WHERE email LIKE 'admin@%' AND name = 'hr'",
  );
  const config = { to: ["user:{{targetUser.id}}"], subject: "Welcome", body: "Welcome" };
  const triggers = [{ event: "person_created" }];
  const workflow = await publishSteps(company, "Welcome", [{ id: "tell", type: "notification", config }], { triggers });
  await probe.during("An import fires 20,000 triggers", async () => {
    await send(company, "POST", "/api/users/import?rows=0", people("welcomed", 20_000));
    const started = expect.poll(() => postgres.count("runs WHERE workflow_id = $1", [workflow]), { timeout: 500_000 });
    console.log(`  All had started after ${seconds(await timed(() => started.toBe(20_000)))}`);
  });
  await send(company, "DELETE", `/api/workflows/${workflow}`);
  await company.settle();
});

test("the largest imports", async ({ scene: { company, probe } }) => {
  await restart(company);
  const [bad, good] = [people("bad @", 249_999), people("most", 250_000)];
  await probe.during("An import of 249,999 bad rows", async () => {
    const answer = await (await send(company, "POST", "/api/users/import", bad)).text();
    expect(JSON.parse(answer)).toMatchObject({ errorCount: 249_999 });
    console.log(`  The answer has ${(answer.length / 1024).toFixed(0)} KB`);
  });
  await probe.during("An import of 250,000 good rows", async () => {
    const importing = send(company, "POST", "/api/users/import?rows=0", good);
    const took = await timed(async () => expect(await (await importing).json()).toMatchObject({ created: 250_000 }));
    console.log(`  It took ${seconds(took)}, and the peak was ${company.server.peakMegabytes} MB`);
  });
});

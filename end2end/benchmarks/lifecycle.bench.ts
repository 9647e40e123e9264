// A group's rule among 100,000 people, and offboarding somebody on whom much depends.

import { expect, managerApproves } from "../support/fixtures";
import { test } from "../support/stories";
import { median, report, timed } from "./report";
import { nameOf } from "./sample";

const [PEOPLE, GRANTS, TASKS] = [100_000, 200, 1_000];
const seconds = (what: string, took: number): void => console.log(`${what}: ${(took / 1000).toFixed(1)} s`);

test("rules and offboarding", async ({ own: demo }) => {
  const admin = demo.api("admin@example.com");
  const headers = { authorization: `Bearer ${demo.token("admin@example.com")}` };
  const upload = async (path: string, rows: string[]): Promise<void> => {
    expect((await fetch(`${demo.url}/api${path}`, { method: "POST", headers, body: rows.join("\n") })).ok).toBe(true);
  };
  const holds = async (person: string, key: string): Promise<boolean> =>
    JSON.stringify(await admin("GET", `/users/${person}/access`)).includes(`"${key}"`);
  const leaver = await admin("POST", "/users", { email: "leaver@example.com" });
  const mover = await admin("POST", "/users", { email: "mover@example.com" });
  const row = (n: number): string =>
    `p${n}@example.com,${nameOf(n)},Unit ${n % 200},Oslo,${n < TASKS ? "leaver@example.com" : ""}`;
  await upload("/users/import", [
    "email,name,department,location,manager",
    ...Array.from({ length: PEOPLE }, (_, n) => row(n)),
  ]);

  const rules = { unit: "person.profile.department == 'Unit 7'", oslo: "person.profile.location == 'Oslo'" };
  const applied: number[] = [];
  for (const [key, rule] of Object.entries(rules)) {
    await admin("POST", "/groups", { key });
    const { matching } = await admin<{ matching: number }>("POST", `/groups/${key}/preview-rule`, { rule });
    applied.push(await timed(() => admin("PATCH", `/groups/${key}`, { rule })));
    seconds(`A rule that ${matching} of ${PEOPLE} meet`, applied.at(-1) ?? NaN);
  }

  const moves: number[] = [];
  for (let round = 0; round < 20; round++) {
    const joins = round % 2 === 0;
    const move = async (): Promise<void> => {
      await admin("PATCH", `/users/${mover.id}/profile`, { department: joins ? "Unit 7" : "Unit 8" });
      await expect.poll(() => holds(mover.id, "unit"), { intervals: [20], timeout: 60_000 }).toBe(joins);
    };
    moves.push(await timed(move));
  }
  report("One person's change, until their group follows", moves);

  await upload("/memberships/import", [
    "group,email",
    ...Array.from({ length: GRANTS }, (_, n) => `g${n},leaver@example.com`),
  ]);
  const path = `/request-catalog/${await demo.publish(managerApproves("Intake", []))}`;
  const hana = demo.api("hana.okafor@example.com");
  const people = Array.from({ length: TASKS }, (_, n) => `p${n}@example.com`).join("\n");
  const { submission } = await hana<{ submission: unknown }>("POST", `${path}/preview-batch`, { people });
  await hana("POST", `${path}/submit-batch`, submission);
  let outcomes: string[] = [];
  const offboarding = await timed(async () => {
    type Done = { items: { type: string; outcome: string }[] };
    const { items } = await admin<Done>("POST", `/users/${leaver.id}/offboard`, { successorId: mover.id });
    outcomes = items.map((item) => `${item.type} ${item.outcome}`);
  });
  seconds(`Offboarding with ${GRANTS} grants, and ${TASKS} tasks and reports`, offboarding);
  const count = (wanted: string): number => outcomes.filter((outcome) => outcome === wanted).length;
  expect([count("group ended"), count("report handed_over")]).toEqual([GRANTS, TASKS]);
  expect(await admin("GET", `/users/${leaver.id}/departure`)).toMatchObject({ approvals: [] });
  expect(Math.max(...applied, offboarding)).toBeLessThan(10_000);
  expect(median(moves)).toBeLessThan(2_000);
});

// A batch of 1,000, and what it costs somebody else who submits meanwhile.

import { expect, managerApproves, test } from "../support/fixtures";
import { median, report, timed } from "./report";
import { nameOf } from "./sample";

const SIZE = 1_000;

test("a batch of 1,000", async ({ demo }) => {
  const people = Array.from({ length: SIZE }, (_, n) => `intake${n}@example.com,${nameOf(n)},maya.chen@example.com`);
  const headers = { authorization: `Bearer ${demo.token("admin@example.com")}` };
  const body = ["email,name,manager email", ...people].join("\n");
  expect((await fetch(`${demo.url}/api/users/import`, { method: "POST", headers, body })).ok).toBe(true);
  const path = `/request-catalog/${await demo.publish(managerApproves("Intake", [{ name: "why", type: "string" }]))}`;
  const [hana, bo] = [demo.api("hana.okafor@example.com"), demo.api("bo.lindqvist@example.com")];
  const sources = { people: people.map((row) => row.split(",")[0]).join("\n"), variables: { why: "Intake" } };
  const [previews, batches, others]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < 5; round++) {
    let submission: unknown;
    const preview = async (): Promise<void> => {
      ({ submission } = await hana<{ submission: unknown }>("POST", `${path}/preview-batch`, sources));
    };
    previews.push(await timed(preview));
    const count = batches.length;
    const batch = timed(() => hana("POST", `${path}/submit-batch`, submission)).then((took) => batches.push(took));
    const probe = async (): Promise<void> => {
      while (batches.length === count) {
        others.push(await timed(() => bo("POST", `${path}/submit`, {})));
        await new Promise((next) => setTimeout(next, 20));
      }
    };
    await Promise.all([batch, probe()]);
  }
  report("Previewing 1,000", previews);
  report("Submitting 1,000", batches);
  report("Somebody else's submission meanwhile", others);
  console.log(`The slowest of those: ${Math.max(...others).toFixed(1)} ms`);
  expect(median(batches)).toBeLessThan(5_000);
  expect(Math.max(...others)).toBeLessThan(100);
});

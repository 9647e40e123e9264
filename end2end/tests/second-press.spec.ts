// The first press moves another button under the pointer, and the second must not press it.

import type { Api } from "../support/countersign";
import { expect, managerApproves, pressTwice, test, visit } from "../support/fixtures";

const SHORT = { viewport: { width: 1366, height: 600 } };

async function addPeople(admin: Api, name: string, count: number, managerId?: string): Promise<string[]> {
  const ids = [];
  for (let number = 1; number <= count; number++) {
    const person = { email: `${name}${number}@press.example`, displayName: `${name} ${number}`, managerId };
    ids.push((await admin("POST", "/users", person)).id);
  }
  return ids;
}

test("Approve selected does not also approve, and the list catches up once nothing is ticked", async ({
  demo,
  signIn,
}) => {
  const [admin, tomas] = [demo.api("admin@example.com"), demo.api("tomas.novak@example.com")];
  const workflow = await demo.publish(managerApproves("Mittens", []));
  const people = await addPeople(admin, "Knitter", 13, (await tomas("GET", "/me")).id);
  const runs: string[] = [];
  const ask = async (onBehalfOfUserId?: string): Promise<number> =>
    runs.push(
      (await demo.api("hana.okafor@example.com")("POST", `/workflows/${workflow}/start`, { onBehalfOfUserId })).id,
    );
  for (const person of people.slice(1)) await ask(person);
  const page = await signIn("Tomas Novak", SHORT);
  await visit(page, "/inbox?q=mittens");
  const ticks = page.getByRole("checkbox", { name: /^Select Mittens/ });

  await ticks.first().check();
  const reloaded = page.waitForResponse("**/fn/inbox", { timeout: 30_000 });
  await ask(people[0]);
  await reloaded;
  await ticks.first().uncheck();
  await ticks.first().blur();
  await expect(ticks).toHaveCount(13);

  await page.getByLabel("Select all").check();
  await pressTwice(page, page.getByRole("button", { name: "Approve selected" }), 400);
  await expect(page.getByRole("button", { name: "Approve 13 requests" })).toBeVisible();
  for (const run of runs) expect(await admin("POST", `/runs/${run}/cancel`)).toMatchObject({ status: "cancelled" });
});

test("Remove neither confirms itself, nor keeps a reviewed member", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  await admin("POST", "/groups", { key: "curling", name: "Curling" });
  const people = await addPeople(admin, "Sweeper", 20);
  for (const person of people) await admin("PUT", `/groups/curling/members/${person}`);
  const page = await signIn("Alex Morgan", SHORT);
  await visit(page, "/groups/curling");
  for (const number of [1, 10]) await page.getByLabel(`Select Sweeper ${number}`, { exact: true }).check();
  await pressTwice(page, page.getByText("Remove selected"), 150);
  await expect(page.getByText("These 2 members lose this access")).toBeVisible();
  expect((await admin<{ items: unknown[] }>("GET", "/groups/curling/members")).items).toHaveLength(20);

  const review = await admin("POST", "/reviews", { group: "curling" });
  await admin("PATCH", `/users/${people[0]}`, { active: false });
  await visit(page, `/reviews/${review.id}`);
  await expect(page.getByRole("listitem").filter({ hasText: "sweeper1@" })).toContainText("Deactivated");
  await pressTwice(
    page,
    page.getByRole("listitem").filter({ hasText: "sweeper10@" }).getByText("Remove", { exact: true }),
    250,
  );
  expect(await admin("GET", `/reviews/${review.id}`)).toMatchObject({ undecided: 20 });
  await admin("POST", `/reviews/${review.id}/cancel`);
});

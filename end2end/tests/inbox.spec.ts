// Deciding while the list moves, a second tap is on its way, or somebody else changes the request.

import { setTimeout as sleep } from "node:timers/promises";
import type { Locator } from "@playwright/test";
import type { Api, Countersign } from "../support/countersign";
import { expect, expectAccessible, pressTwice, test, visit } from "../support/fixtures";

interface Run {
  id: string;
  status: string;
  variables: Record<string, unknown>;
  tasks: { id: string; stepId: string }[];
}

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };
const day = (offset: number): string => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);

/** Requests by as many new people, named "<name> 1" and so on, for an approver whose inbox no other test uses. */
async function fillInbox(demo: Countersign, name: string, approver: string, count: number): Promise<Run[]> {
  const steps = [{ id: "ask", type: "approval", config: { approvers: [`user:${approver}`] } }];
  const variables = [{ name: "note", type: "string" }];
  const workflow = await demo.publish({ name, category: "user_self_service", variables, steps });
  const [admin, hana] = [demo.api("admin@example.com"), demo.api("hana.okafor@example.com")];
  const runs: Run[] = [];
  for (let number = 1; number <= count; number++) {
    const person = { email: `${name}${number}@example.com`.replaceAll(" ", ""), displayName: `${name} ${number}` };
    const onBehalfOfUserId = (await admin("POST", "/users", person)).id;
    const submission = { onBehalfOfUserId, variables: { note: `Note ${number}` } };
    runs.push(await hana<Run>("POST", `/workflows/${workflow}/start`, submission));
  }
  return runs;
}

async function statuses(admin: Api, runs: Run[]): Promise<string[]> {
  return Promise.all(runs.map(async ({ id }) => (await admin<Run>("GET", `/runs/${id}`)).status));
}

test("a tick stays with its request, and bulk approval lists what it will approve", async ({ demo, signIn }) => {
  const [admin, runs] = [demo.api("admin@example.com"), await fillInbox(demo, "Scarf", "noor.haddad@example.com", 6)];
  const [noor, hana] = [await signIn("Noor Haddad"), await signIn("Hana Okafor")];
  const tick = (number: number): Locator => noor.getByLabel(`Select Scarf, For Scarf ${number},`);
  await visit(noor, "/inbox?q=scarf");
  await tick(2).check();
  await noor.getByLabel("Comment").fill("No");
  await noor.getByRole("button", { name: "Reject" }).click();
  await expect(noor.getByRole("status").filter({ hasText: "You rejected" })).toContainText("Scarf for Scarf 1");
  await expect(tick(2)).toBeChecked();
  await expect(tick(3)).not.toBeChecked();

  await tick(4).check();
  await noor.getByRole("button", { name: "Approve selected" }).click();
  await expect(noor.getByRole("region", { name: /^Scarf/ })).toHaveText([/Scarf 2.*Note 2/, /Scarf 4.*Note 4/]);
  expect(await statuses(admin, runs.slice(1, 4))).toEqual(["waiting", "waiting", "waiting"]);
  await expectAccessible(noor);
  await visit(hana, `/requests/${runs[3]?.id}`);
  await hana.getByText("Cancel request").click();
  await hana.getByRole("button", { name: "Yes, cancel it" }).click();
  await expect(hana.getByText("Hana Okafor cancelled the request")).toBeVisible();

  await noor.getByRole("button", { name: "Approve 2 requests" }).click();
  const confirmation = noor.getByRole("status").filter({ hasText: "You approved 1 request." });
  await expect(confirmation).toHaveText(/Scarf 2.*Not approved.*Scarf 4/);
  await expect(noor.getByRole("searchbox")).toHaveValue("scarf");
  await expect(noor.getByRole("checkbox", { checked: true })).toHaveCount(0);
  expect(await statuses(admin, runs)).toEqual(["rejected", "completed", "waiting", "cancelled", "waiting", "waiting"]);
});

test("a page from before a resubmission shows the new round instead of approving it", async ({ demo, signIn }) => {
  const [run] = await fillInbox(demo, "Chair", "elena.petrova@example.com", 1);
  const [page, task] = [await signIn("Elena Petrova"), run?.tasks[0]?.id];
  await visit(page, `/inbox/${task}`);
  await demo.api("elena.petrova@example.com")("POST", `/approvals/${task}/decide`, { decision: "send_back" });
  await demo.api("hana.okafor@example.com")("POST", `/runs/${run?.id}/resubmit`, { variables: { note: "Corrected" } });
  await page.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(page.getByRole("alert")).toContainText(/Your decision was not recorded\. REQ-\d+:/);
  await expect(page.getByRole("article")).toContainText(/It now waits for you again.*Corrected/);
});

test("ticks do not carry over to the next page", async ({ demo, signIn }) => {
  await fillInbox(demo, "Locker", "sam.whitaker@example.com", 53);
  const sam = await signIn("Sam Whitaker");
  await visit(sam, "/inbox");
  await sam.getByLabel("Select Locker, For Locker 2,").check();
  await sam.getByRole("link", { name: "Next page" }).click();
  await expect(sam.getByLabel("Select Locker, For Locker 52,")).not.toBeChecked();
  await expect(sam.getByRole("button", { name: "Approve selected" })).toBeHidden();
});

for (const [approver, email, javaScriptEnabled] of [
  ["Daniel Mensah", "daniel.mensah@example.com", true],
  ["Marcus Reid", "marcus.reid@example.com", false],
] as const) {
  test(`a double tap approves one request, ${javaScriptEnabled ? "with" : "without"} scripts`, async ({
    demo,
    signIn,
  }) => {
    const name = `Key${approver[0]}`;
    const [admin, runs] = [demo.api("admin@example.com"), await fillInbox(demo, name, email, 5)];
    const page = await signIn(approver, { ...PHONE, javaScriptEnabled });
    await page.goto(`/inbox/${runs[0]?.tasks[0]?.id}`);
    await sleep(1_000);
    for (const [done, gap] of [120, 250, 400].entries()) {
      await pressTwice(page, page.getByRole("button", { name: "Approve", exact: true }), gap);
      await expect(page.getByRole("status").filter({ hasText: "You approved" })).toContainText(`${name} ${done + 1},`);
      expect((await statuses(admin, runs)).filter((status) => status === "completed")).toHaveLength(done + 1);
    }
  });
}

test("a double click on End ends one delegation", async ({ demo, signIn }) => {
  const [api, zoe] = [demo.api("zoe.bakker@example.com"), await signIn("Zoë Bakker")];
  const delegateId = (await demo.api("jin.park@example.com")("GET", "/me")).id;
  for (const offset of [10, 20, 30, 40]) {
    await api("POST", "/delegations", { delegateId, startsOn: day(offset), endsOn: day(offset) });
  }
  await visit(zoe, "/away");
  for (const [done, gap] of [120, 250, 400].entries()) {
    await pressTwice(zoe, zoe.getByRole("button", { name: /^End/ }).first(), gap);
    await expect(zoe.getByRole("button", { name: /^End/ })).toHaveCount(3 - done);
    await expect(zoe.getByRole("alert")).toHaveCount(0);
  }
});

for (const javaScriptEnabled of [true, false]) {
  test(`a page with older answers cannot approve, ${javaScriptEnabled ? "with" : "without"} scripts`, async ({
    demo,
    signIn,
  }) => {
    const approvers = ["user:leila.farouk@example.com", "user:chloe.martin@example.com"];
    const workflow = await demo.publish({
      name: `Budget ${javaScriptEnabled}`,
      category: "user_self_service",
      variables: [{ name: "amount", type: "number", required: true, editableIn: ["initiate", "ask"] }],
      steps: [{ id: "ask", type: "approval", config: { approvers, require: "all" } }],
    });
    const bo = demo.api("bo.lindqvist@example.com");
    const run = await bo<Run>("POST", `/workflows/${workflow}/start`, { variables: { amount: 100 } });
    const [leila, chloe] = [await signIn("Leila Farouk", { javaScriptEnabled }), await signIn("Chloé Martin")];
    await leila.goto(`/inbox/${run.tasks[0]?.id}`);
    await visit(chloe, `/inbox/${run.tasks[0]?.id}`);
    await chloe.getByLabel("Amount").fill("30.000");
    await chloe.getByRole("button", { name: "Approve", exact: true }).click();
    await expect(chloe.getByRole("alert")).toContainText("Do you mean 30000 or 30?");
    await chloe.getByLabel("Amount").fill("30.000,50");
    await chloe.getByRole("button", { name: "Approve", exact: true }).click();
    await expect(chloe.getByText("You approved the request.")).toBeVisible();

    await leila.getByLabel("Comment").fill("Fine by me");
    await leila.getByRole("button", { name: "Approve", exact: true }).click();
    await expect(leila.getByRole("alert")).toContainText('"Amount" from 100 to 30,000.5. Nothing was recorded.');
    await expect(leila.getByLabel("Amount")).toHaveValue("30000.5");
    await expect(leila.getByLabel("Comment")).toHaveValue("Fine by me");
    expect(await statuses(bo, [run])).toEqual(["waiting"]);
    await leila.getByRole("button", { name: "Approve", exact: true }).click();
    await expect(leila.getByText("You approved the request.")).toBeVisible();
    expect(await bo("GET", `/runs/${run.id}`)).toMatchObject({ status: "completed", variables: { amount: 30_000.5 } });
  });
}

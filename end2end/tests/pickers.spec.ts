// With more groups and roles than a select should hold, every picker searches on the server.

import type { Locator, Page } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { Designer } from "../support/designer";
import { test as base, expect, expectAccessible, managerApproves, signInAs, visit } from "../support/fixtures";

const COUNT = 230;

/** A server of its own, so that the other tests keep their short lists. */
const test = base.extend<{ enter: (name: string, scripts?: boolean) => Promise<Page> }, { crowded: Countersign }>({
  crowded: [
    async ({}, use) => {
      const server = new Countersign(await freePort());
      await server.start("demo");
      const admin = server.api("admin@example.com");
      for (let number = 1; number <= COUNT; number++) {
        await admin("POST", "/groups", { key: `t${number}`, name: `Team ${number}` });
        await admin("POST", "/roles", { name: `role-${number}`, permissions: [] });
      }
      await admin("POST", "/groups", { key: "zz", name: "Zoology <lab>" });
      await admin("POST", "/groups", { key: "payroll", name: "Old salaries" });
      await admin("POST", "/groups", { key: "pay2", name: "Payroll" });
      await use(server);
      await server.stop();
    },
    { scope: "worker" },
  ],
  enter: async ({ crowded, openPage }, use) => {
    await use(async (name, javaScriptEnabled = true) => {
      const page = await openPage({ baseURL: crowded.url, javaScriptEnabled });
      await signInAs(page, name);
      return page;
    });
  },
});

async function pick(box: Locator, typed: string, label: string): Promise<void> {
  await box.fill(typed);
  await box.page().getByRole("option", { name: label }).first().click();
  await expect(box).toHaveValue(label);
}

test("a review is started for any group, and any role is granted", async ({ enter }) => {
  const page = await enter("Alex Morgan");
  await visit(page, "/reviews?group=t99");
  const group = page.getByRole("combobox", { name: "Group" });
  await expect(group).toHaveValue("Team 99");
  await group.fill("nothing of the kind");
  await expect(page.getByText("Nothing matches.")).toBeVisible();
  await pick(group, "zool", "Zoology <lab>");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Start", exact: true }).click();
  await expect(page.getByRole("heading", { level: 1 })).toContainText("Zoology <lab>");

  await visit(page, "/people?q=marcus");
  await page.getByRole("link", { name: "Marcus Reid" }).click();
  await page.getByText("Grant a role").click();
  await pick(page.getByRole("combobox", { name: "Role" }), "e-99", "role-99");
  await page.getByRole("button", { name: "Grant", exact: true }).click();
  await expect(page.getByRole("button", { name: "Revoke role-99" })).toBeVisible();
  await page.getByText("Grant a role").click();
  await expect(page.getByRole("combobox", { name: "Role" })).toHaveValue("");
});

test("a requestor picks a group by its name, or without scripts types its key", async ({ crowded, enter }) => {
  const fields = [
    { name: "team", type: "group", required: true },
    { name: "why", type: "text", required: true, visibleWhen: "team" },
  ];
  const workflow = await crowded.publish(managerApproves("Join a team", fields));
  const page = await enter("Marcus Reid");
  await visit(page, `/catalog/${workflow}`);
  await expect(page.getByText("Searching needs scripts")).toBeHidden();
  await page.getByLabel("Team").fill("zoo");
  await page.getByRole("option", { name: "Zoology" }).waitFor();
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByRole("alert").getByRole("link")).toHaveText([/^Why/]);
  await expect(page.getByLabel("Team")).toHaveValue("Zoology <lab>");
  await page.getByLabel("Why").fill("Bats");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.locator(".answers dd")).toHaveText(["Zoology <lab>", "Bats"]);

  // A name that is typed in full counts as chosen, even if it is another group's key.
  for (const [typed, name] of [
    ["payroll", "Payroll"],
    ["t98", "Team 98"],
  ] as const) {
    await visit(page, `/catalog/${workflow}`);
    await page.getByLabel("Team").fill(typed);
    await page.keyboard.press("Tab");
    await expect(page.getByLabel("Team")).toHaveValue(name);
    await page.getByLabel("Why").fill("Typed");
    await page.getByRole("button", { name: "Submit request" }).click();
    await expect(page.locator(".answers dd")).toHaveText([name, "Typed"]);
  }

  const plain = await enter("Marcus Reid", false);
  await plain.goto(`/catalog/${workflow}`);
  await expect(plain.getByText("Searching needs scripts")).toBeVisible();
  await plain.getByLabel("Team").fill("t99");
  await plain.getByLabel("Why").fill("No scripts");
  await plain.getByRole("button", { name: "Submit request" }).click();
  await expect(plain.locator(".answers dd")).toHaveText(["Team 99", "No scripts"]);
});

test("an author picks groups and roles, and each step shows its own", async ({ crowded, enter }) => {
  const admin = crowded.api("admin@example.com");
  const add = (id: string, group: string): object => ({
    id,
    name: id,
    type: "group_add",
    config: { group, user: "{{targetUser.id}}" },
  });
  const steps = [
    { id: "ask", name: "Ask", type: "approval", config: { approvers: ["role:admin"] } },
    add("First", "t99"),
    add("Second", "t98"),
  ];
  const variables = [{ name: "team", type: "group", required: true }];
  const { id } = await admin("POST", "/workflows", { name: "Teams", category: "user_self_service", variables, steps });
  const designer = await Designer.open(await enter("Alex Morgan"), id);
  const group = designer.inspector.getByLabel("Group", { exact: true });
  await designer.item("First:").click();
  await expect(group).toHaveValue("Team 99");
  await pick(group, "zool", "Zoology <lab>");
  await designer.item("Second:").click();
  await expect(group).toHaveValue("Team 98");
  await pick(group, "chosen", "The group chosen in team");
  await designer.page.getByRole("button", { name: "Undo" }).click();
  await expect(group).toHaveValue("Team 98");
  await designer.item("Ask:").click();
  await pick(designer.inspector.getByLabel("Which approver 1"), "e-99", "role-99");

  await expect
    .poll(() =>
      admin("GET", `/workflows/${id}`).then((saved) => JSON.stringify(saved).match(/role:[\w-]+|"group":"\w+"/g)),
    )
    .toEqual(["role:role-99", '"group":"zz"', '"group":"t98"']);
});

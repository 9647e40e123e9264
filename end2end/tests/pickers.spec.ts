// With more groups, roles, workflows and so on than a select should hold, every picker searches on the server.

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
        await admin("POST", "/organizations", { name: `Branch ${number}` });
        await admin("POST", "/webhooks", { name: `hook-${number}`, url: "https://hook.invalid/", events: [] });
        const commands = [{ name: `close${number}`, path: "/close/{{ticket}}" }];
        await admin("POST", "/connectors", {
          name: `desk-${number}`,
          type: "http",
          baseUrl: "https://desk.invalid",
          commands,
        });
        await server.publish(managerApproves(`Form ${number}`, []));
      }
      await admin("POST", "/groups", { key: "zz", name: "Zoology <lab>" });
      await admin("POST", "/groups", { key: "treasury", name: "Old salaries" });
      await admin("POST", "/groups", { key: "pay2", name: "Treasury" });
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
  await page.getByRole("main").getByRole("link", { name: "Roles" }).click();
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
    ["treasury", "Treasury"],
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

test("an author picks any connector, webhook and organization", async ({ crowded, enter }) => {
  const admin = crowded.api("admin@example.com");
  const steps = [
    { id: "call", name: "Call", type: "connector", config: { connector: "desk-98", command: "close98" } },
    { id: "wait", name: "Wait", type: "callback", config: { webhook: "hook-98" } },
  ];
  const { id } = await admin("POST", "/workflows", { name: "Tickets", steps });
  const designer = await Designer.open(await enter("Alex Morgan"), id);
  const { inspector, page } = designer;
  await designer.item("Call:").click();
  await expect(inspector.getByLabel("Ticket")).toBeVisible();
  await pick(inspector.getByRole("combobox", { name: "Connector" }), "k-99", "desk-99");
  await inspector.getByLabel("Command").selectOption("close99");
  await designer.item("Wait:").click();
  await pick(inspector.getByRole("combobox", { name: "Webhook" }), "k-99", "hook-99");
  await expect
    .poll(() =>
      admin("GET", `/workflows/${id}`).then((saved) =>
        JSON.stringify(saved)
          .match(/(desk-|close|hook-)\d+/g)
          ?.sort(),
      ),
    )
    .toEqual(["close99", "desk-99", "hook-99"]);

  // A search that is given up changes nothing, and a name that is typed in full counts even if the step is left at once.
  const webhook = inspector.getByRole("combobox", { name: "Webhook" });
  for (const [typed, key] of [
    ["hoo", "Tab"],
    ["hook-97", "Escape"],
    ["", "Escape"],
  ] as const) {
    await webhook.fill(typed);
    await webhook.press(key);
    await expect(webhook).toHaveValue("hook-99");
  }
  await webhook.fill("hook-96");
  await page.getByRole("option", { name: "hook-96" }).waitFor();
  await designer.item("Call:").click();
  await expect.poll(() => admin("GET", `/workflows/${id}`).then(JSON.stringify)).toContain("hook-96");
});

test("a workflow moves to another organization only when that is confirmed", async ({ crowded, enter }) => {
  const admin = crowded.api("admin@example.com");
  const { id } = await admin("POST", "/workflows", { name: "Nomad", steps: [] });
  const designer = await Designer.open(await enter("Alex Morgan"), id);
  const { page } = designer;
  const organization = page.getByRole("combobox", { name: "Organization" });
  const button = page.getByRole("button", { name: "Move workflow" });
  const move = async (label: string): Promise<void> => {
    const reloaded = page.waitForEvent("load");
    await button.click();
    await reloaded;
    await Designer.open(page, id);
    await designer.tab("Settings");
    await expect(organization).toHaveValue(label);
  };
  await designer.tab("Settings");
  const before = await admin("GET", `/workflows/${id}`);

  // Each option covers another control, which the second click must not reach.
  for (const position of [0, 1, 2, 3]) {
    await organization.fill("Branch 1");
    await page.getByRole("option", { name: "Branch 1" }).nth(position).dblclick({ delay: 40 });
    await expect(button).toBeVisible();
  }
  await expect(page.getByRole("radio", { name: "Enabled", exact: true })).toBeChecked();

  // Availability moves up under this button's lower edge. A fresh page and the keyboard leave no earlier guard active.
  await page.setViewportSize({ width: 1440, height: 1900 });
  await Designer.open(page, id);
  await designer.tab("Settings");
  await organization.fill("Branch 99");
  await organization.press("Tab");
  const dismiss = page.getByRole("button", { name: "Leave it where it is" });
  await dismiss.dblclick({ delay: 40, position: { x: 110, y: 32 } });
  await expect(organization).toHaveValue("None: shared by all");
  await expect(page.getByRole("radio", { name: "Enabled", exact: true })).toBeChecked();
  expect(await admin("GET", `/workflows/${id}`)).toEqual(before);

  await pick(organization, "ch 99", "Branch 99");
  await page.getByLabel("Description").fill("Typed just before");
  await move("Branch 99");
  await expect(page.getByLabel("Description")).toHaveValue("Typed just before");
  for (const unchosen of ["", "no such branch"]) {
    await organization.fill(unchosen);
    await organization.blur();
    await expect(organization).toHaveValue("Branch 99");
  }
  await pick(organization, "shared", "None: shared by all");
  await move("None: shared by all");

  // Somebody else moves it meanwhile.
  await pick(organization, "ch 98", "Branch 98");
  await expect(button).toBeEnabled();
  const elsewhere = await admin("POST", "/organizations", { name: "Elsewhere" });
  await admin("PATCH", `/workflows/${id}`, { organizationId: elsewhere.id });
  await expect(button).toBeDisabled();
});

test("a webhook is limited to any workflow, and a text that names none is refused", async ({ crowded, enter }) => {
  const admin = crowded.api("admin@example.com");
  const hook = { name: "ledger", url: "https://ledger.invalid/", events: ["approved"] };
  const { id } = await admin("POST", "/webhooks", hook);
  const page = await enter("Alex Morgan");
  await visit(page, `/settings/webhooks/${id}/settings`);
  const workflow = page.getByRole("combobox", { name: "Events of" });
  await workflow.fill("Form 9999");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("alert").getByRole("link")).toHaveText([/^Events of – Choose one of the matches/]);
  await pick(workflow, "m 99", "Form 99");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Saved.")).toBeVisible();
  await visit(page, `/settings/webhooks/${id}/settings`);
  await expect(workflow).toHaveValue("Form 99");
  await expectAccessible(page);

  await workflow.fill("");
  await page.getByRole("button", { name: "Save" }).click();
  await expect.poll(() => admin("GET", `/webhooks/${id}`)).toMatchObject({ workflowId: null });
});

test("two people add workflows and roles to one app, and neither undoes the other", async ({ crowded, enter }) => {
  const admin = crowded.api("admin@example.com");
  const { id } = await admin("POST", "/applications", { name: "Desk", allowedWorkflowIds: [] });
  const [page, stale] = [await enter("Alex Morgan"), await enter("Alex Morgan")];
  await Promise.all([visit(page, `/portals/${id}`), visit(stale, `/portals/${id}`)]);
  const adders = (at: Page): Locator => at.getByRole("combobox", { name: 'Add to "Allowed workflows"' });
  const ticked = (at: Page): Locator => at.locator("fieldset label:has(:checked)");
  await pick(adders(page).first(), "m 98", "Form 98");
  await pick(adders(page).nth(1), "m 99", "Form 99");
  await pick(adders(page).nth(2), "m 98", "Form 98");
  await pick(page.getByRole("combobox", { name: "Only for these roles" }).first(), "e-99", "role-99");
  await pick(page.getByRole("combobox", { name: "Organization" }), "ch 99", "Branch 99");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Save settings" }).click();
  await expect(ticked(page)).toHaveText(["Form 98", "Form 99", "role-99"]);
  await expect(adders(page)).toHaveValue("");

  await pick(adders(stale).first(), "m 97", "Form 97");
  await stale.getByRole("button", { name: "Save settings" }).click();
  await expect(ticked(stale)).toHaveText(["Form 97", "Form 98", "Form 99", "role-99"]);
  await expect(stale.getByRole("combobox", { name: "Organization" })).toHaveValue("Branch 99");
  await visit(page, `/portals/${id}`);
  await page.getByLabel("Form 98").uncheck();
  await page.getByRole("button", { name: "Save settings" }).click();
  await expect(page.locator("label.choice")).toHaveText(["Form 97", "Form 99", "role-99"]);
});

test("an operator starts a run of any workflow, and filters by it", async ({ enter }) => {
  const page = await enter("Alex Morgan");
  await visit(page, "/runs");
  await page.getByRole("button", { name: "Start run" }).click();
  const choice = page.getByRole("dialog").getByRole("combobox", { name: "Workflow" });
  await choice.fill("form 2");
  const options = page.getByRole("dialog").getByRole("option");
  await expect(options.first()).toHaveText("Form 2");
  await expect(options.nth(3)).toBeInViewport({ ratio: 1 });
  await pick(choice, "form 96", "Form 96");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toContainText("Form 96");

  await visit(page, "/runs");
  const filter = page.getByRole("combobox", { name: "Workflow" });
  await pick(filter, "m 96", "Form 96");
  await expect(page.locator("tbody tr")).toHaveText([/Form 96/]);
  await pick(filter, "m 95", "Form 95");
  await expect(page.getByText("No runs match")).toBeVisible();
  await page.goBack();
  await expect(filter).toHaveValue("Form 96");
  await filter.fill("no such thing");
  await filter.blur();
  await expect(filter).toHaveValue("Form 96");
});

// Joiners, movers and leavers.

import type { Page } from "@playwright/test";
import { Designer } from "../support/designer";
import { expect, expectAccessible, managerApproves, visit } from "../support/fixtures";
import { example, test } from "../support/stories";

interface Run {
  id: string;
  status: string;
  tasks: { id: string; status: string; dueAt?: string }[];
}

interface Listed<Item> {
  items: Item[];
}

const day = (offset: number): string => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
const press = (page: Page, name: string | RegExp): Promise<void> =>
  page.getByRole("button", { name, exact: true }).click();
const upload = (page: Page, name: string, text: string): Promise<void> =>
  page.getByLabel("Choose a file").setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("one person is hired, moves and leaves, and their groups are right here and outside", async ({ own, scim }) => {
  test.slow();
  const admin = own.api("admin@example.com");
  const hana = own.api("hana.okafor@example.com");
  const maya = own.api("maya.chen@example.com");
  const felix = own.api("felix.brandt@example.com");
  const settings = { type: "scim", baseUrl: scim.url, auth: { type: "bearer" }, secret: scim.token };
  const connector = await admin("POST", "/connectors", { name: "directory", ...settings });
  const begun = "person.profile.startDate <= today";
  const groups = {
    optics: { rule: `person.profile.department == 'Optics' and ${begun}`, graceDays: 5 },
    acoustics: { rule: `person.profile.department == 'Acoustics' and ${begun}` },
    choir: {},
  };
  for (const [key, membership] of Object.entries(groups)) {
    await scim.call("POST", "/Groups", { schemas: ["urn:ietf:params:scim:schemas:core:2.0:Group"], displayName: key });
    await admin("POST", "/groups", { key, ...membership });
    await admin("POST", `/groups/${key}/entitlement`, { connectorId: connector.id, outsideGroup: key });
  }
  await admin("PUT", `/users/${(await admin("GET", "/me")).id}/roles/hr-partner`);
  const workflows: Record<string, string> = {};
  for (const name of ["new-hire", "department-change", "notice", "offboarding"]) {
    expect(JSON.stringify(example(name))).not.toContain('"script"');
    workflows[name] = await own.publish(example(name));
  }

  const expectGroups = async (...keys: string[]): Promise<void> => {
    const both = async (): Promise<string[][]> => {
      const here: string[] = [];
      for (const key of Object.keys(groups)) {
        const { items } = await admin<Listed<{ email: string }>>("GET", `/groups/${key}/members`);
        here.push(...items.map(({ email }) => (email === "nia@example.com" ? key : email)));
      }
      type Group = { displayName: string; members?: unknown[] };
      const { Resources } = await scim.call<{ Resources: Group[] }>("GET", "/Groups");
      return [here.sort(), Resources.flatMap((group) => (group.members ?? []).map(() => group.displayName)).sort()];
    };
    await expect.poll(both, { timeout: 20_000 }).toEqual([keys, keys]);
  };
  const submit = (name: string, variables: unknown, onBehalfOfUserId?: string): Promise<Run> =>
    hana<Run>("POST", `/request-catalog/${workflows[name]}/submit`, { variables, onBehalfOfUserId });
  const decide = (who: typeof maya, run: Run): Promise<Run> =>
    who<Run>("POST", `/approvals/${run.tasks.find((task) => task.status === "open")?.id}/decide`, {
      decision: "approve",
    });

  const hire = await decide(
    maya,
    await submit("new-hire", {
      name: "Nia Okoye",
      email: "nia@example.com",
      title: "Engineer",
      department: " optics",
      manager: (await maya("GET", "/me")).id,
      startDate: day(10),
    }),
  );
  const nia = own.api("nia@example.com");
  const { id } = await nia("GET", "/me");
  await expectGroups();
  await own.moveClock("10d");
  await expectGroups("optics");
  expect((await decide(maya, hire)).status).toBe("completed");
  await admin("PUT", `/groups/choir/members/${id}`);
  const asking = await own.publish(managerApproves("Conference", []));
  const conference = await nia<Run>("POST", `/request-catalog/${asking}/submit`, {});

  const move = { department: "Acoustics", manager: (await felix("GET", "/me")).id, firstDay: day(20) };
  await decide(felix, await decide(maya, await submit("department-change", move, id)));
  await expectGroups("choir", "optics");
  await own.moveClock("10d");
  await expectGroups("acoustics", "choir", "optics");
  await expect(decide(maya, conference)).rejects.toThrow(/: 40[349] /);
  await expect(() => decide(felix, conference)).toPass();
  await own.moveClock("6d");
  await expectGroups("acoustics", "choir");

  await decide(felix, await submit("notice", { lastDay: day(40) }, id));
  await own.moveClock("14d");
  await expectGroups("acoustics", "choir");
  await nia("GET", "/me");
  await own.moveClock("1d");
  await expectGroups();
  await expect(nia("GET", "/me")).rejects.toThrow(/: 401 /);
  const left = async (): Promise<unknown> => {
    const { items } = await admin<Listed<{ outcome: string }>>("GET", `/users/${id}/offboarding`);
    const { Resources } = await scim.call<{ Resources: { active: boolean }[] }>("GET", "/Users");
    const { accounts, ...depending } = await admin<Record<string, unknown[]>>("GET", `/users/${id}/departure`);
    const runs = await admin<Listed<Run>>("GET", "/runs?q=Nia");
    return {
      outcomes: [...new Set(items.map((item) => item.outcome))],
      accounts: [accounts?.length, Resources.map((account) => account.active)],
      depending: Object.values(depending).flat(),
      runs: runs.items.map((run) => run.status),
      incidents: (await admin<Listed<unknown>>("GET", "/incidents")).items,
    };
  };
  await expect.poll(left).toEqual({
    outcomes: ["ended"],
    accounts: [1, [false]],
    depending: [],
    runs: Array(5).fill("completed"),
    incidents: [],
  });
});

for (const javaScriptEnabled of [true, false]) {
  const how = javaScriptEnabled ? "with" : "without";

  test(`a manager is offboarded from their page, ${how} scripts`, async ({ demo, signIn }) => {
    const admin = demo.api("admin@example.com");
    const leaver = await admin("POST", "/users", { email: `leaver-${how}@example.com`, displayName: `Leaver ${how}` });
    await admin("POST", "/users", { email: `report-${how}@example.com`, managerId: leaver.id });
    const workflow = await demo.publish(managerApproves(`Handed over ${how} scripts`, []));
    await demo.api(`report-${how}@example.com`)("POST", `/request-catalog/${workflow}/submit`, {});
    const [page, maya] = [await signIn("Alex Morgan", { javaScriptEnabled }), await signIn("Maya Chen")];
    await visit(maya, "/inbox");
    await (javaScriptEnabled ? visit(page, `/people/${leaver.id}`) : page.goto(`/people/${leaver.id}`));
    await page.getByRole("main").getByRole("link", { name: "Offboarding" }).click();
    await expect(page.locator(".dependents summary strong")).toHaveText([
      "Reports: 1",
      "Approvals and tasks: 1",
      "Roles: 1",
    ]);
    await page.getByLabel("Successor").fill("maya.chen@example.com");
    await page.getByLabel("Successor").blur();
    await page.getByLabel("I know that").check();
    await press(page, `Offboard Leaver ${how}`);
    await expect(page.getByText("Everything is done.")).toBeVisible();
    await expect(page.getByRole("row", { name: /Approval or task/ })).toContainText("Now with Maya Chen.");
    if (javaScriptEnabled) await expectAccessible(page);
    await expect(maya.getByRole("link", { name: new RegExp(`Handed over ${how} scripts`) })).toBeVisible();
    const download = page.waitForEvent("download");
    await page.getByRole("link", { name: "Export the evidence" }).click();
    expect((await download).suggestedFilename()).toMatch(/\.csv$/);
  });

  test(`a rule is previewed before it is saved, ${how} scripts`, async ({ demo, signIn }) => {
    const admin = demo.api("admin@example.com");
    await admin("POST", "/groups", { key: `ruled-${how}` });
    const page = await signIn("Alex Morgan", { javaScriptEnabled });
    await (javaScriptEnabled ? visit(page, `/groups/ruled-${how}/rule`) : page.goto(`/groups/ruled-${how}/rule`));
    const rule = page.getByLabel("Everyone who meets this");
    await rule.fill("person.emial == 'bo.lindqvist@example.com'");
    await press(page, "Preview");
    await expect(page.getByRole("alert")).toContainText("emial");
    await rule.fill("person.email == 'bo.lindqvist@example.com'");
    await press(page, "Preview");
    await expect(page.getByRole("table", { name: "Would join" })).toContainText("Bo Lindqvist");
    expect(await admin("GET", `/groups/ruled-${how}/members`)).toMatchObject({ items: [] });
    if (javaScriptEnabled) await expectAccessible(page);
    await press(page, "Save the rule");
    await expect.poll(() => admin("GET", `/groups/ruled-${how}/members`)).toMatchObject({ items: [{}] });
  });
}

test("holidays and groups are imported after a preview, and a column is mapped", async ({ signIn }) => {
  const page = await signIn("Alex Morgan");
  await visit(page, "/settings/holidays");
  const event = [
    "BEGIN:VEVENT",
    `DTSTART;VALUE=DATE:${day(2_000).replaceAll("-", "")}`,
    "SUMMARY:Jubilee",
    "END:VEVENT",
  ];
  await upload(page, "days.ics", ["BEGIN:VCALENDAR", ...event, "END:VCALENDAR"].join("\r\n"));
  await expect(page.getByRole("table", { name: "New holidays" })).toContainText("Jubilee");
  await expectAccessible(page);
  await press(page, "Import now");
  await press(page, /^Remove Jubilee/);
  await expect(page.getByText("Jubilee")).toHaveCount(0);

  await visit(page, "/people/import");
  await upload(page, "staff.csv", "Mailbox,Org unit\nyuki@example.com,Optics\n");
  await page.getByLabel("Mailbox").selectOption("E-mail address");
  await expect(page.getByRole("table", { name: "Changes" })).toContainText("yuki@example.com");
  await page.getByLabel("Org unit").selectOption("Department");
  await expect(page.getByRole("table", { name: "Changes" })).toContainText("Optics");
  await press(page, "Import now");
  await page.getByRole("link", { name: "See people" }).waitFor();
  await visit(page, "/people/import");
  await upload(page, "staff.csv", "Mailbox,Org unit\nyuki@example.com,Acoustics\n");
  await expect(page.getByRole("table", { name: "Changes" })).toContainText("Optics → Acoustics");

  await visit(page, "/people/import/groups");
  await upload(page, "groups.csv", "Group,E-mail\nrowing,yuki@example.com\n");
  await expect(page.getByRole("table")).toContainText("yuki@example.com");
  await press(page, "Import now");
  await page.waitForURL(/\/groups\?/);
  await visit(page, "/groups/rowing");
  await expect(page.getByRole("main")).toContainText("yuki@example.com");
});

test("a date trigger is designed, and a new task stays open when it is due", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const { id } = await admin("POST", "/workflows", { name: "First week", category: "user_self_service", steps: [] });
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  await designer.palette("Task").click();
  await expect(designer.inspector.getByLabel("Once it is due").locator(":checked")).toHaveText(/stays open/);
  await designer.inspector.getByLabel("Or due on").fill("{{targetUser.profile.startDate}}");
  await designer.tab("Settings");
  await press(page, "Add trigger");
  await page.getByLabel("When", { exact: true }).selectOption({ label: "A date in a person's profile is due" });
  await page.getByLabel("Which date").selectOption("Start date");
  await page.getByLabel("Days", { exact: true }).fill("7");
  await expectAccessible(page);
  await expect
    .poll(async () => JSON.stringify(await admin("GET", `/workflows/${id}`)))
    .toMatch(/(?=.*"whenDue":"remind")(?=.*"field":"startDate")(?=.*"offsetDays":-7)/);
});

test("a workflow whose publisher has left is adopted from Needs attention", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const gone = await admin("POST", "/users", { email: "publisher@example.com", displayName: "Former Author" });
  await admin("PUT", `/users/${gone.id}/roles/admin`);
  const author = demo.api("publisher@example.com");
  const steps = [{ id: "add", type: "group_add", config: { group: "buyers", user: "{{targetUser.id}}" } }];
  const { id } = await author("POST", "/workflows", { name: "Orphan", category: "user_self_service", steps });
  await author("POST", `/workflows/${id}/publish`);
  await admin("PATCH", `/users/${gone.id}`, { active: false });
  await expect.poll(async () => JSON.stringify(await admin("GET", "/incidents"))).toContain("Orphan");
  const page = await signIn("Alex Morgan");
  await visit(page, "/attention");
  await page.getByRole("link", { name: /Orphan/ }).click();
  await expect(page.getByRole("row").last()).toContainText(/Former Author.*Would fail/);
  await page.locator("summary", { hasText: "Adopt" }).click();
  await press(page, "Yes, adopt it");
  await expect(page.getByRole("row").last()).toContainText(/Alex Morgan.*In order/);
});

import { text } from "node:stream/consumers";
import type { Countersign } from "../support/countersign";
import { catalogItem, expect, expectAccessible, follow, managerApproves, test, visit } from "../support/fixtures";

const day = (offset: number): string => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);

async function submit(demo: Countersign, email: string, workflow: string, variables = {}): Promise<string> {
  return (await demo.api(email)("POST", `/workflows/${workflow}/start`, { variables })).id;
}

test("an operator names a delegate for someone who is already away, and ends it", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const { id } = await admin("POST", "/users", { email: "ines.abroad@example.com", displayName: "Ines Abroad" });
  const page = await signIn("Alex Morgan");
  await visit(page, `/people/${id}`);
  await page.getByRole("link", { name: "Choose who decides while they are away" }).click();
  await expect(page.getByRole("heading", { name: "While Ines Abroad is away" })).toBeVisible();
  await page.getByLabel("Who stands in?").fill("amara");
  await page.getByRole("option", { name: "Amara Diallo" }).click();
  for (const label of ["First day", "Last day"]) await page.getByLabel(label).fill(day(1));
  await page.getByRole("button", { name: "Delegate" }).click();
  await expect(page.getByText("Amara Diallo stands in for Ines Abroad")).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("button", { name: /^End Amara/ }).click();
  await expect(page.getByText("No delegation is in force or planned.")).toBeVisible();
  await expect(page.getByRole("heading", { name: "While Ines Abroad is away" })).toBeVisible();
});

test("a delegate approves two requests at once, and both names are recorded", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Parking space", []));
  const run = await submit(demo, "jin.park@example.com", workflow);
  await submit(demo, "marcus.reid@example.com", workflow);

  const tomas = await signIn("Tomas Novak");
  await tomas.getByRole("link", { name: /Inbox/ }).click();
  await tomas.getByRole("link", { name: "Going away?" }).click();
  await tomas.getByLabel("Who stands in?").fill("amara.diallo@example.com");
  await tomas.getByLabel("First day").fill(day(-1));
  await tomas.getByLabel("Last day").fill(day(-2));
  await tomas.getByRole("button", { name: "Delegate" }).click();
  await expect(tomas.getByRole("alert")).toContainText("The last day must not be before the first");
  await tomas.getByLabel("Last day").fill(day(2));
  await tomas.getByRole("button", { name: "Delegate" }).click();
  await expect(tomas.getByText("Amara Diallo stands in for you")).toBeVisible();
  await expectAccessible(tomas);

  const amara = await signIn("Amara Diallo");
  await visit(amara, "/inbox");
  await expect(amara.getByText("You are standing in for Tomas Novak.")).toBeVisible();
  for (const name of ["Jin Park", "Marcus Reid"]) await amara.getByLabel(`Select Parking space, ${name}`).check();
  await expectAccessible(amara);
  await amara.getByRole("button", { name: "Approve selected" }).click();
  await amara.getByRole("button", { name: "Approve 2 requests" }).click();
  await expect(amara.getByText("You approved 2 requests.")).toBeVisible();
  await visit(amara, `/requests/${run}`);
  await expect(amara.getByText("Amara Diallo, standing in for Tomas Novak, approved")).toBeVisible();

  await tomas.getByRole("button", { name: /^End/ }).click();
  await expect(tomas.getByText("stands in for you")).toHaveCount(0);
});

test("a task is claimed, released and done, with a comment on the way", async ({ demo, signIn }) => {
  const config = { assignees: ["group:buyers"], instructions: "Order **one** desk for {{targetUser.displayName}}." };
  const steps = [{ id: "order", name: "Order it", type: "task", config }];
  const workflow = await demo.publish({ name: "Desk", category: "user_self_service", steps });
  const run = await submit(demo, "keira.walsh@example.com", workflow);
  const [owen, yuki, keira] = [await signIn("Owen Price"), await signIn("Yuki Tanaka"), await signIn("Keira Walsh")];
  const name = /Task: Desk/;

  await visit(owen, "/inbox");
  await owen.getByRole("link", { name }).click();
  await expect(owen.getByText("Order one desk for Keira Walsh.")).toBeVisible();
  await owen.getByRole("button", { name: "Claim" }).click();
  await expect(owen.getByText("You have claimed this task")).toBeVisible();
  await expectAccessible(owen);
  await visit(yuki, "/inbox");
  await expect(yuki.getByRole("link", { name })).toHaveCount(0);
  await owen.getByRole("button", { name: "Release" }).click();
  await expect(owen.getByRole("button", { name: "Claim" })).toBeVisible();

  await visit(keira, `/requests/${run}`);
  await keira.getByText("Add a comment").click();
  await keira.getByLabel("Your comment").fill("A <standing> one, please");
  await keira.getByRole("button", { name: "Post" }).click();
  await expect(keira.getByText("Keira Walsh commented")).toBeVisible();
  await expect(keira.getByLabel("Your comment")).toBeHidden();

  await visit(yuki, "/inbox");
  await yuki.getByRole("link", { name }).click();
  await expect(yuki.getByText("A <standing> one, please")).toBeVisible();
  await yuki.getByRole("button", { name: "Mark as done" }).click();
  await expect(keira.getByText("Order it: Yuki Tanaka marked it as done")).toBeVisible();
});

test("an operator takes over a blocked request, and later finds and exports it", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Sabbatical", [{ name: "plan", type: "string" }]));
  await submit(demo, "ingrid.solberg@example.com", workflow, { plan: "Sail to Svalbard" });

  const alex = await signIn("Alex Morgan");
  await follow(alex, "Needs attention");
  await expect(alex.getByRole("listitem").filter({ hasText: "Sabbatical" })).toContainText("has no manager");
  await expectAccessible(alex);
  await alex.getByRole("link", { name: /Sabbatical/ }).click();
  await alex.getByText("Reassign: Approval", { exact: true }).click();
  await alex.getByLabel("Give it to").fill("ingrid.solberg@example.com");
  await alex.getByLabel("Why?").fill("She reports to nobody");
  await alex.getByRole("button", { name: "Reassign it" }).click();
  await expect(alex.getByRole("alert")).toContainText("cannot approve a request made by or for them");
  await expectAccessible(alex);
  await alex.getByLabel("Give it to").fill("admin@example.com");
  await alex.getByRole("button", { name: "Reassign it" }).click();
  await expect(alex.getByText("Alex Morgan assigned it to Alex Morgan")).toBeVisible();
  await alex.getByRole("link", { name: "Review", exact: true }).click();
  await alex.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(alex.getByText("You approved the request.")).toBeVisible();

  await follow(alex, "Runs");
  await alex.getByLabel("Search runs").pressSequentially("svalb");
  await expect(alex.locator("main").getByRole("link", { name: /Finance reports access/ })).toHaveCount(0);
  await expect(alex.locator("main").getByRole("link", { name: /Sabbatical/ })).toHaveCount(1);
  const [download] = await Promise.all([
    alex.waitForEvent("download"),
    alex.getByRole("link", { name: "Export CSV" }).click(),
  ]);
  const rows = (await text(await download.createReadStream())).trim().split("\r\n");
  expect(rows.slice(1)).toEqual([expect.stringMatching(/"Sabbatical".*approved by Alex Morgan.*Sail to Svalbard/)]);
});

test("with scripts off, a file survives a refused form", async ({ signIn }) => {
  const rafael = await signIn("Rafael Costa", { javaScriptEnabled: false });
  await catalogItem(rafael, "Research data access").click();
  const file = { name: "ethics.pdf", mimeType: "application/pdf", buffer: Buffer.from("%PDF-1.7") };
  await rafael.getByLabel("What will you use the data for?").fill("Forecasts");
  await rafael.getByLabel("Ethics approval").setInputFiles(file);
  await rafael.getByRole("button", { name: "Submit request" }).click();
  await expect(rafael.getByRole("alert")).toContainText("I accept the terms of use");
  await rafael.getByLabel("I accept the terms of use").check();
  await rafael.getByRole("button", { name: "Submit request" }).click();
  const href = await rafael.getByRole("link", { name: "ethics.pdf" }).getAttribute("href");
  expect(await (await rafael.request.get(href ?? "")).body()).toEqual(file.buffer);
});

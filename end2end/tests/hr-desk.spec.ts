import { expect, expectAccessible, follow, hydrated, managerApproves, test, visit } from "../support/fixtures";

const REASON = { name: "why", label: "Why", type: "string", required: true };

test("HR submits for several people, and their manager approves all but one", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Sales training", [REASON]));
  const hana = await signIn("Hana Okafor");
  await visit(hana, `/catalog/${workflow}`);
  await hana.getByRole("radio", { name: "Several people" }).check();
  await hana.getByRole("link", { name: "Choose the people" }).click();
  await hana.getByRole("heading", { name: "Who is it for?" }).waitFor();
  await hydrated(hana);
  const addresses = hana.getByLabel("E-mail addresses");
  await addresses.fill("Bo <bo.lindqvist@example.com>; nobody@example.com");
  await hana.getByLabel("Why").fill("Spring course");
  const buffer = Buffer.from("E-mail;Why\r\namara.diallo@example.com;Trains the others\r\n");
  await hana.locator("input[type=file]").setInputFiles({ name: "people.csv", mimeType: "text/csv", buffer });
  await expect(hana.getByText("people.csv")).toBeVisible();
  await hana.getByRole("button", { name: "Check the list" }).click();
  await expect(hana.getByText("One row has a problem.")).toBeVisible();
  await addresses.fill("bo.lindqvist@example.com\nrafael.costa@example.com");
  await hana.getByRole("button", { name: "Check the list" }).click();
  await expect(hana.getByRole("row", { name: /Amara Diallo.*Trains the others/ })).toBeVisible();
  await expect(hana.getByText("This page needs JavaScript.")).toBeHidden();
  await expectAccessible(hana);
  // What was checked is no longer what the form says.
  await hana.getByLabel("Why").fill("Autumn course");
  await expect(hana.getByRole("button", { name: "Submit 3 requests" })).toHaveCount(0);
  await hana.getByRole("button", { name: "Check the list" }).click();
  await hana.getByRole("button", { name: "Submit 3 requests" }).click();
  await expect(hana.getByText("0 of 3 finished")).toBeVisible();

  const maya = await signIn("Maya Chen");
  await follow(maya, "Inbox");
  await maya.getByRole("link", { name: /Sales training/ }).click();
  const waiting = maya.getByRole("region", { name: "Waiting for you" }).first();
  await expect(waiting.getByText("Trains the others")).toBeVisible();
  await hydrated(maya);
  await waiting.getByRole("checkbox", { name: /Select all/ }).check();
  await waiting.getByRole("checkbox", { name: /Rafael Costa/ }).uncheck();
  await expectAccessible(maya);
  await waiting.getByRole("button", { name: "Approve selected" }).click();
  await expect(maya.getByText("Recorded for 2 requests.")).toBeVisible();
  await expect(waiting.getByRole("row").filter({ hasText: "REQ-" })).toHaveText([/Rafael Costa/]);
  await hana.reload();
  await expect(hana.getByText("2 of 3 finished")).toBeVisible();
});

test("a draft is continued on another device, and goes once it is sent", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Year at sea", [REASON]));
  const desk = await signIn("Jin Park");
  await visit(desk, `/catalog/${workflow}`);
  await desk.getByLabel("Why").fill("To sail");
  await expect(desk.getByText("Draft saved")).toBeVisible();
  await desk.reload();
  await expect(desk.getByLabel("Why")).toHaveValue("To sail");

  const phone = await signIn("Jin Park", { viewport: { width: 360, height: 740 } });
  await visit(phone, "/requests");
  await phone.getByRole("link", { name: /Year at sea/ }).click();
  await expect(phone.getByLabel("Why")).toHaveValue("To sail");
  await hydrated(phone);
  await hydrated(desk);
  await desk.getByLabel("Why").fill("To row");
  await expect(desk.getByText("Draft saved")).toBeVisible();
  await phone.getByLabel("Why").fill("To swim");
  await expect(phone.getByText("This draft was changed elsewhere")).toBeVisible();
  await phone.locator("main form .actions button").click();
  await phone.waitForURL(/\/requests\/./);
  expect(await demo.api("jin.park@example.com")("GET", "/drafts")).toMatchObject({ items: [] });

  await phone.getByRole("link", { name: "Request again" }).click();
  await expect(phone.getByLabel("Why")).toHaveValue("To swim");
});

test("a salary change is read by its approver, and not found by the employee", async ({ demo, signIn }) => {
  const hana = await signIn("Hana Okafor");
  await visit(hana, `/catalog/${await demo.workflowId("Salary change")}`);
  await hana.getByRole("radio", { name: "Someone else" }).check();
  await hana.getByRole("combobox").first().fill("Daniel Men");
  await hana.getByRole("option", { name: /Daniel Mensah/ }).click();
  await expect(hana.getByText(/^Read only by the submitter/).first()).toBeVisible();
  await hana.getByLabel("Present yearly salary").fill("50000");
  await hana.getByLabel("New yearly salary").fill("54321");
  await hana.getByLabel("Effective from").fill("2031-01-01");
  await hana.getByLabel("Reason").fill("Runs the close alone");
  await hana.locator("main form .actions button").click();
  await hana.waitForURL(/\/requests\/./);
  await expect(hana.getByRole("heading", { name: "Salary change for Daniel Mensah" })).toBeVisible();

  const lucia = await signIn("Lucía Ortega");
  await follow(lucia, "Inbox");
  await lucia.getByRole("link", { name: /Salary change for Daniel Mensah/ }).click();
  await expect(lucia.getByText("54,321.00")).toBeVisible();
  const daniel = await signIn("Daniel Mensah");
  await follow(daniel, "My requests");
  await expect(daniel.getByText("Salary change")).toHaveCount(0);
  expect((await daniel.request.get(hana.url())).status()).toBe(404);
});

import { readFileSync } from "node:fs";
import { Designer } from "../support/designer";
import { expect, expectAccessible, findInCatalog, follow, managerApproves, test, visit } from "../support/fixtures";

function example(name: string, renamed: string): Record<string, unknown> {
  return {
    ...(JSON.parse(readFileSync(`../examples/${name}.json`, "utf8")) as object),
    name: renamed,
    description: null,
  };
}

test("an author builds a branching workflow, fixes it, simulates and publishes it, and someone uses it", async ({
  demo,
  signIn,
}) => {
  const page = await signIn("Priya Raman");
  const designer = new Designer(page);
  const { inspector, problems } = designer;
  await follow(page, "Workflows");
  await page.getByRole("link", { name: "New workflow" }).click();
  await page.getByRole("button", { name: "Blank" }).click();
  await designer.tab("Settings");
  await page.getByLabel("Name", { exact: true }).fill("Report access by months");

  await designer.tab("Form");
  await expect(page.getByRole("region", { name: "Fields" })).toContainText("Locked");
  await page.getByRole("button", { name: "Number" }).click();
  await expect(inspector.getByLabel("Label")).toBeFocused();
  await page.keyboard.type("Months needed");
  await inspector.getByLabel("Required").check();
  await expect(inspector.getByLabel("Variable name")).toHaveValue("monthsNeeded");
  await expect(page.getByRole("region", { name: "Preview" }).getByLabel("Months needed")).toBeVisible();

  await designer.tab("Flow");
  await designer.palette("Approval").click();
  await designer.palette("Add to group").click();
  await inspector.getByLabel("Group", { exact: true }).selectOption("Finance reports");
  await designer.palette("Notification").click();
  await inspector.getByLabel("Subject").fill("");
  await page.keyboard.type("Welcome, {{targetUser.fi");
  await expect(inspector.getByText("submitter is who filed it; targetUser is whom it is about.").first()).toBeVisible();
  await page.keyboard.press("Enter");
  await expect(inspector.getByLabel("Subject")).toHaveValue("Welcome, {{targetUser.firstName}}");
  await inspector.getByLabel("Message").fill("You have {{monthsNeded}} months.");

  await designer.palette("Condition").dragTo(designer.handle("Approval, approved"));
  await inspector.getByRole("button", { name: "Add rule" }).click();
  await inspector.getByLabel("Value of rule 1").fill("6");
  await designer.handle("Condition, true").click();
  await inspector.getByRole("button", { name: "Approval" }).click();
  await inspector.getByLabel("Step name").fill("Controller");
  await inspector.getByLabel("Kind of approver 1").selectOption("A named person");
  await inspector.getByLabel("Which approver 1").fill("lucia");
  await inspector.getByRole("option", { name: /Lucía Ortega/ }).click();
  await expect(designer.item("Condition, false, then Add to group")).toHaveCount(1);

  await page.getByRole("button", { name: "Publish" }).click();
  await expect(page.getByRole("button", { name: "Publish version 1" })).toBeDisabled();
  await expect(page.getByRole("dialog").getByRole("insertion").filter({ hasText: "Finance reports" })).toHaveCount(1);
  await page.keyboard.press("Escape");
  await problems.getByRole("button", { name: /no variable "monthsNeded". Did you mean "monthsNeeded"/ }).click();
  await expect(inspector.getByLabel("Message")).toBeFocused();
  await inspector.getByLabel("Message").fill("You have **{{monthsNeeded}}** months.");
  await expect(problems).toHaveText("No problems");

  await designer.tab("Simulate");
  await page.getByLabel("Submitter").fill("rafael");
  await page.getByRole("option", { name: /Rafael Costa/ }).click();
  await page.getByLabel("Months needed").fill("12");
  await page.getByRole("button", { name: "Run simulation" }).click();
  // The people and the answers are still there after a look at the flow.
  await designer.tab("Flow");
  await designer.tab("Simulate");
  await expect(page.getByLabel("Submitter")).toHaveValue("Rafael Costa");
  await page.getByRole("button", { name: "Run simulation" }).click();
  const result = page.getByRole("region", { name: "Result" });
  for (const approver of ["Maya Chen", "Lucía Ortega"]) {
    await expect(result).toContainText(`Waiting for ${approver}`);
    await result.getByRole("button", { name: "Approve" }).click();
  }
  await expect(result).toContainText("Rafael Costa was added to Finance reports");
  await result.getByText("Welcome, Rafael").click();
  await expect(result.getByText("You have 12 months.")).toBeVisible();
  await expect(designer.item("Condition, true")).toHaveClass(/taken/);
  await expect(designer.item("Condition, false")).not.toHaveClass(/taken/);
  await designer.publish();

  const jin = await signIn("Jin Park");
  await findInCatalog(jin, "Report access by months");
  await jin.getByLabel("Months needed").fill("3");
  await jin.getByRole("button", { name: "Submit request" }).click();
  await expect(jin.getByText("Waiting for Tomas Novak")).toBeVisible();
  const tomas = demo.api("tomas.novak@example.com");
  const { items } = await tomas<{ items: { id: string }[] }>("GET", "/approvals?sort=-opened");
  await tomas("POST", `/approvals/${items[0]?.id}/decide`, { decision: "approve" });
  await expect(jin.getByText("Jin Park was added to Finance reports")).toBeVisible();
});

test("the canvas works by keyboard, lines can be dragged, and everything can be undone", async ({ demo, signIn }) => {
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, await demo.publish(example("finance-access", "By keyboard")));
  const steps = page.locator(".node .name");
  const press = async (key: string, lands: string): Promise<void> => {
    await page.keyboard.press(key);
    await expect(designer.item(lands).and(page.locator(":focus"))).toHaveCount(1);
  };
  await designer.palette("End").press("Tab");
  await press("ArrowDown", "Request form, submitted");
  await press("ArrowDown", "Manager approval:");
  await press("Control+d", "Manager approval:");
  await expect(steps).toHaveCount(6);
  await press("Delete", "Manager approval:");
  await press("ArrowDown", "Manager approval, approved");
  await press("ArrowDown", "Manager approval, rejected");
  await page.keyboard.press("Enter");
  await designer.inspector.getByRole("button", { name: "Notification" }).press("Enter");
  await expect(designer.inspector.getByLabel("Step name")).toBeFocused();
  await page.keyboard.type("Sorry");
  await press("Escape", "Sorry:");
  await expect(designer.item("Manager approval, rejected, then Sorry")).toHaveCount(1);

  const view = page.locator(".graph > svg > g");
  for (const key of ["+", "Shift+ArrowDown", "0"]) {
    const before = await view.getAttribute("transform");
    await page.keyboard.press(key);
    await expect(view).not.toHaveAttribute("transform", before ?? "");
  }

  await designer.handle("Request form, submitted").dragTo(designer.item("Add to group:"));
  await expect(designer.problems).toContainText("grants access with no approval");
  for (let edits = 0; edits < 3; edits++) await page.keyboard.press("Control+z");
  await expect(steps).toHaveText(["Request form", "Manager approval", "Add to group", "Notification", "Completed"]);
  await page.keyboard.press("Control+Shift+z");
  await page.keyboard.press("Control+Shift+z");
  await designer.saved();
  await page.reload();
  await expect(designer.item("Sorry:")).toBeVisible();
});

test("the server's findings appear as one types, and renaming rewrites references", async ({ signIn }) => {
  const page = await signIn("Priya Raman");
  const designer = new Designer(page);
  await visit(page, "/workflows/new");
  await page.getByRole("button", { name: "Mailbox name" }).click();
  await designer.item("Propose an address:").click();
  await designer.inspector.getByLabel("JavaScript").fill("return { mailbox: vars.purpose ");
  await expect(designer.problems).toContainText("Script error");
  await page.keyboard.type("};");
  await expect(designer.problems).toHaveText("No problems");
  await designer.palette("Remove from group").click();
  await designer.inspector.getByLabel("Group", { exact: true }).selectOption("Buyers");
  await expect(designer.problems).toContainText('you may not change the members of "buyers"');

  await designer.tab("Form");
  await page.getByRole("button", { name: /^What is the mailbox for/ }).click();
  await designer.inspector.getByLabel("Variable name").fill("topic");
  await designer.tab("JSON");
  await expect(page.getByRole("textbox")).toHaveValue(/mailbox: vars\.topic/);
});

test("fields are reordered and made conditional, and the target preset is offered outside self-service", async ({
  demo,
  signIn,
}) => {
  const page = await signIn("Alex Morgan");
  const variables = [
    { name: "why", type: "text" },
    { name: "size", type: "select", options: ["S", "L"] },
  ];
  const designer = await Designer.open(
    page,
    await demo.publish({ name: "Fields", variables, steps: [{ id: "end", type: "end" }] }),
  );
  const preview = page.getByRole("region", { name: "Preview" });
  await designer.tab("Form");
  await page.getByRole("button", { name: "Move Why down" }).click();
  await designer.inspector.getByRole("button", { name: "Add rule" }).click();
  await designer.inspector.getByLabel("Value of rule 1").selectOption("L");
  await expect(preview.getByLabel("Why")).toBeHidden();
  await preview.getByRole("radio", { name: "L", exact: true }).check();
  await expect(preview.getByLabel("Why")).toBeVisible();

  await page.getByRole("button", { name: "Target User" }).click();
  await expect(designer.inspector.getByLabel("Variable name")).toHaveValue("targetUser");
  await expect(designer.inspector.getByLabel("Self-service")).toBeChecked();
  await designer.inspector.getByLabel("Someone picks the person").check();
  await expect(designer.inspector.getByLabel("Required")).toBeVisible();
  await expect(designer.problems).toHaveText("No problems");
});

test("two authors get a conflict, and an old version comes back", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Shared draft", []));
  const [first, second] = [
    await Designer.open(await signIn("Priya Raman"), id),
    await Designer.open(await signIn("Alex Morgan"), id),
  ];
  await first.palette("Notification").click();
  await first.saved();
  await second.palette("End").click();
  await second.page.getByRole("button", { name: "Load their version" }).click();
  await expect(second.item("Notification:")).toBeVisible();
  await expect(second.item("End:")).toHaveCount(0);

  await second.page.getByRole("button", { name: "Publish" }).click();
  await expect(second.page.getByRole("dialog")).toContainText('Added Step "Notification"');
  await second.page.keyboard.press("Escape");
  await second.publish();
  await second.tab("Versions");
  await second.page.getByRole("button", { name: /Version 1/ }).click();
  await expect(second.page.getByRole("heading", { name: "Version 1" })).toBeVisible();
  await second.page.getByRole("button", { name: "Restore as the draft" }).click();
  await expect(second.page.locator(".node .name")).toHaveText(["Request form", "Approval", "Completed"]);

  await second.tab("Settings");
  await second.page.getByLabel("No new submissions").check();
  await second.page.getByRole("link", { name: "Leave the designer" }).click();
  const stored = (): Promise<unknown> => demo.api("admin@example.com")("GET", `/workflows/${id}`);
  await expect.poll(stored).toMatchObject({ enabled: "noNewSubmissions", steps: [{ id: "ask" }] });
});

test("a file is imported as it was saved, upgraded and exported", async ({ signIn }) => {
  const page = await signIn("Priya Raman");
  const upload = (buffer: Buffer): Promise<void> =>
    page.getByLabel("Import a file").setInputFiles({ name: "a.json", mimeType: "application/json", buffer });
  const text = readFileSync("../examples/legacy-requestor.json", "utf8");
  await visit(page, "/workflows/new");
  await upload(Buffer.from(text.replace('"user",', '"user"')));
  await expect(page.getByRole("alert")).toContainText("Line 5, column 3: this is not valid JSON (expected comma).");
  await upload(Buffer.alloc(2 ** 20 + 1, " "));
  await expect(page.getByRole("alert")).toContainText("at most 1048576 bytes");
  await upload(Buffer.from(`\uFEFF// From Notepad\n${text}`.replaceAll("\n", "\r\n"), "utf16le"));
  await expect(page.getByRole("heading", { name: "Mailbox name request (2)" })).toBeVisible();

  await new Designer(page).tab("JSON");
  await page.getByRole("button", { name: "Preview the upgrade" }).click();
  await expect(page.getByRole("dialog").getByRole("insertion")).toContainText([
    "user_self_service",
    "vars.targetUser.email",
  ]);
  await page.getByRole("button", { name: "Upgrade the draft" }).click();
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Export" }).click();
  const exported = readFileSync(await (await download).path(), "utf8");
  expect(JSON.parse(exported)).toMatchObject({ category: "user_self_service", variables: [] });
  await expect(page.getByRole("textbox")).toHaveValue(exported);
});

test("an operator starts a run for someone, finds it, and sees it on its graph", async ({ demo, signIn }) => {
  const admin = demo.api("admin@example.com");
  const grace = await admin<{ items: { id: string }[] }>("GET", "/users?q=grace");
  await admin("POST", "/roles", {
    name: "operator",
    permissions: ["run:read", "user:read", "workflow:submit_on_behalf_of"],
  });
  await admin("PUT", `/users/${grace.items[0]?.id}/roles/operator`);
  const page = await signIn("Grace Adeyemi");
  await follow(page, "Runs");
  await page.getByRole("button", { name: "Start run" }).click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Workflow").selectOption("Finance reports access");
  await dialog.getByLabel("Someone else").check();
  await dialog.getByLabel("Who is it for?").fill("yuki");
  await dialog.getByRole("option", { name: /Yuki/ }).click();
  await dialog.getByLabel("Why is it needed?").fill("Supplier spend");
  await dialog.getByRole("button", { name: "Submit for Yuki Tanaka" }).click();
  await expect(page.getByText("submitted on behalf of Yuki Tanaka")).toBeVisible();

  await page.getByRole("link", { name: "Runs" }).click();
  await page.getByLabel("Status").selectOption("Waiting");
  await page.getByLabel("Requested for").fill("yuki");
  await page.getByRole("option", { name: /Yuki/ }).click();
  await expect(page.locator("tbody tr")).toHaveText([/Yuki TanakaBy Grace Adeyemi/]);
  await expectAccessible(page);
  await page.locator("tbody a").click();
  await expect(page.getByRole("img", { name: /^Manager approval.*the run is here/ })).toBeVisible();
  await visit(page, page.url());
  await expectAccessible(page);
});

test("every part of the designer is accessible", async ({ demo, signIn }) => {
  const id = await demo.publish(example("equipment-order", "Checked by axe"));
  const page = await signIn("Priya Raman", { colorScheme: "dark" });
  for (const path of ["/workflows", "/workflows/new"]) {
    await visit(page, path);
    await expectAccessible(page);
  }
  const designer = await Designer.open(page, id);
  for (const step of ["Manager approval:", "Above 1000 euros:", "Order placed:"]) {
    await designer.item(step).click();
    await expectAccessible(page);
  }
  await page.setViewportSize({ width: 360, height: 740 });
  for (const [tab, content] of [
    ["Form", "Add a field"],
    ["Settings", "Availability"],
    ["Simulate", "Run simulation"],
    ["Versions", "Restore as the draft"],
    ["History", "What restoring it would change"],
    ["JSON", "Export"],
  ] as const) {
    await designer.tab(tab);
    await page.getByText(content, { exact: true }).waitFor();
    if (tab === "Form") await page.getByRole("button", { name: /^Describe it/ }).click();
    await expectAccessible(page);
  }
});

test("nothing that was typed is lost on the way", async ({ demo, signIn }) => {
  const id = await demo.publish(example("equipment-order", "Nothing lost"));
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  const stored = async (): Promise<string> =>
    JSON.stringify(await demo.api("admin@example.com")("GET", `/workflows/${id}`));

  await designer.tab("Settings");
  await page.getByLabel("Name", { exact: true }).fill("Equipment order");
  await page.getByLabel("Description").fill("Kept despite the name");
  await expect(designer.problems).toContainText("Another workflow has this name.");
  await expect.poll(stored).toContain("Kept despite the name");
  await page.getByLabel("Name", { exact: true }).fill("Nothing lost");

  await designer.tab("Form");
  await page.getByRole("button", { name: /^What is needed/ }).click();
  await page.getByLabel("Type", { exact: true }).selectOption("Date");
  await page.getByLabel("Type", { exact: true }).selectOption("One choice");
  await expect(page.getByLabel("option 5", { exact: true })).toHaveValue("Something else");
  await page.getByLabel("option 5", { exact: true }).fill("Other");
  await expect.poll(stored).toContain('"value":"Something else"');
  await expect(designer.problems).toContainText("No problems");

  await designer.tab("Flow");
  await designer.item("Manager approval:").first().click();
  await designer.inspector.getByText("Advanced").click();
  await page.getByLabel("Step id").fill("boss");
  await designer.item("Request form").first().click();
  await expect.poll(stored).toContain('"id":"boss"');

  await designer.tab("JSON");
  await page.getByLabel("The definition as JSON").fill("{ half");
  await designer.tab("Flow");
  await expect(designer.problems).toContainText("Apply or discard");
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
  await page.getByRole("link", { name: "Leave the designer" }).click();
  await asked;
  await designer.tab("JSON");
  await expect(page.getByLabel("The definition as JSON")).toHaveValue("{ half");
  await page.getByRole("button", { name: "Discard", exact: true }).click();
  await designer.saved();
});

test("a profile step is set up in the inspector", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("Move desks", [{ name: "where", type: "string" }]));
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  await designer.palette("Update profile").click();
  await page.getByLabel("Add an attribute").selectOption("Location");
  await page.getByLabel("Location", { exact: true }).fill("{{where}}");
  await expectAccessible(page);
  await designer.publish();
  const saved = await demo.api("admin@example.com")("GET", `/workflows/${id}`);
  expect(JSON.stringify(saved)).toContain('"attributes":{"location":"{{where}}"}');
});

test("a rule needs a value, and a date is picked rather than typed as text", async ({ demo, signIn }) => {
  const variables = [
    { name: "size", type: "select", options: ["S", "L"] },
    { name: "startDate", type: "date", required: true },
  ];
  const id = await demo.publish(managerApproves("Dated rule", variables));
  const page = await signIn("Priya Raman", { locale: "en-US" });
  const designer = await Designer.open(page, id);
  const { inspector, problems } = designer;
  await designer.palette("Condition").click();
  await inspector.getByRole("button", { name: "Add rule" }).click();
  await expect(problems).toContainText("A rule has no value to compare with.");
  await inspector.getByLabel("Variable of rule 1").selectOption("Start date");
  await inspector.getByLabel("Test of rule 1").selectOption("is before");
  await inspector.getByLabel("Value of rule 1").pressSequentially("03012027", { delay: 50 });
  await expect(inspector.getByLabel("Value of rule 1")).toHaveValue("2027-03-01");
  await expect(problems).toHaveText("No problems");
  await inspector.getByRole("button", { name: "Write an expression" }).click();
  await expect(inspector.getByLabel("Expression")).toHaveValue('startDate < "2027-03-01"');
  await inspector.getByLabel("Expression").fill('startDate < "03/01/2027"');
  await expect(problems).toContainText('"03/01/2027" is not a date.');

  await designer.tab("Form");
  await page.getByRole("button", { name: /^Size/ }).click();
  await expect(inspector.getByLabel("Ask approvers again")).not.toBeChecked();
  await page.getByRole("button", { name: "Number" }).click();
  await expect(inspector.getByLabel("Ask approvers again")).toBeChecked();
});

test("a simulation runs only as the person in its box, and takes a file for them", async ({ demo, signIn }) => {
  const id = await demo.publish(managerApproves("With a quote", [{ name: "quote", type: "file", required: true }]));
  const page = await signIn("Priya Raman");
  await (await Designer.open(page, id)).tab("Simulate");
  const [run, result] = [
    page.getByRole("button", { name: "Run simulation" }),
    page.getByRole("region", { name: "Result" }),
  ];
  await page.getByLabel("Quote").setInputFiles({ name: "q.txt", mimeType: "text/plain", buffer: Buffer.from("42") });
  await expect(page.getByText("Attached: q.txt")).toBeVisible();
  await page.getByLabel("Submitter").fill("Rafael Costa");
  await page.getByLabel("Submitter").blur();
  await run.click();
  await expect(page.getByRole("link", { name: "Submitter – Choose a person from the list" })).toBeVisible();
  await expect(result).toContainText("Fill in the form and run it.");

  await page.getByLabel("Submitter").fill("rafael");
  await page.getByRole("option", { name: /Rafael Costa/ }).click();
  await run.click();
  await expect(result).toContainText("Waiting for Maya Chen");
});

// Building forms with tables, lists, sections and checks in the designer, and running them.

import { Designer } from "../support/designer";
import { expect, expectAccessible, findInCatalog, follow, managerApproves, test, visit } from "../support/fixtures";
import { row } from "../support/rows";

test("a list is imported, and a purchase is built on it with no script", async ({ signIn }) => {
  const page = await signIn("Alex Morgan");
  await visit(page, "/settings/lists");
  await page.getByText("Add a list").click();
  await page.getByLabel("Name", { exact: true }).fill("Projects");
  await page.getByLabel("Key").fill("projects");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await page.getByRole("link", { name: "Import", exact: true }).click();
  const buffer = Buffer.from("value;label;owner\nP1;Apollo;elena.petrova@example.com\nP2;Gemini;nobody\n");
  await page.getByLabel("Choose a file").setInputFiles({ name: "projects.csv", mimeType: "text/csv", buffer });
  await expect(page.getByText("2 new, 0 changed, 0 removed")).toBeVisible();
  await page.getByRole("button", { name: "Import now" }).click();
  await page.getByRole("link", { name: "Gemini" }).click();
  await page.getByRole("heading", { name: "Entry P2" }).waitFor();
  await page.getByLabel("Owner").fill("victor.alves@example.com");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByRole("row", { name: /Gemini/ })).toContainText("victor.alves@example.com");

  await visit(page, "/workflows/new");
  await page.getByRole("button", { name: "Blank" }).click();
  const designer = new Designer(page);
  const { inspector } = designer;
  await designer.tab("Settings");
  await page.getByLabel("Name", { exact: true }).fill("Project order");
  await designer.tab("Form");
  await page.getByRole("button", { name: "Table" }).click();
  await inspector.getByLabel("Label").fill("Items");
  const column = async (label: string, type: string, opener = "Add column"): Promise<void> => {
    await inspector.getByRole("button", { name: opener }).first().click();
    await inspector.getByRole("heading", { name: "Column" }).waitFor();
    await inspector.getByLabel("Label").fill(label);
    await inspector.getByLabel("Type", { exact: true }).selectOption(type);
  };
  const back = (): Promise<void> => inspector.getByRole("button", { name: "Back to Items" }).click();
  await column("Price", "Money", "column · Short text");
  await inspector.getByText("Limits").click();
  await inspector.getByLabel("Least").fill("0");
  await back();
  await column("Project", "One choice");
  await inspector.getByLabel("A list").check();
  await inspector.getByLabel("List", { exact: true }).fill("projects");
  await expect(inspector).toContainText("project.owner");
  await expectAccessible(page);
  await back();
  await page.getByRole("button", { name: "Money", exact: true }).click();
  await inspector.getByLabel("Label").fill("Total");
  await inspector.getByLabel("Calculated").check();
  await inspector.getByLabel("Formula").pressSequentially("items | su");
  await page.keyboard.press("Enter");
  await expect(inspector.getByLabel("Formula")).toHaveValue("items | sum(attribute='price')");
  await page.getByText("Checks", { exact: true }).click();
  await page.getByRole("button", { name: "Add check" }).click();
  await page.getByLabel("Must be true").fill("total <= 100 ");
  await page.getByLabel("Or else say").fill("Stay within 100 euros.");
  await page.getByLabel("Shown at").selectOption("Total");
  const preview = page.getByRole("region", { name: "Preview" });
  await row(preview, 1).getByLabel("Price").fill("100.01");
  await preview.getByRole("button", { name: "Submit request" }).click();
  await expect(preview.getByLabel("Total")).toHaveAccessibleDescription("Stay within 100 euros.");

  await designer.tab("Flow");
  await designer.palette("Approval").click();
  await inspector.getByLabel("Kind of approver 1").selectOption("Written as a template");
  await inspector.getByLabel("Which approver 1").fill("user:{{items | map(attribute='project.owner')}}");
  await designer.tab("Simulate");
  await row(page, 1).getByLabel("Project").fill("gem");
  await page.getByRole("option", { name: /Gemini/ }).click();
  await page.getByRole("button", { name: "Run simulation" }).click();
  await expect(page.getByRole("region", { name: "Result" })).toContainText("Victor Alves");
  await designer.publish();

  const bo = await signIn("Bo Lindqvist");
  await findInCatalog(bo, "Project order");
  await row(bo, 1).getByLabel("Price").fill("99,9");
  await row(bo, 1).getByLabel("Project").fill("apo");
  await bo.getByRole("option", { name: /Apollo/ }).click();
  await bo.getByRole("button", { name: "Submit request" }).click();
  await expect(bo.getByRole("region", { name: "Progress" })).toContainText("Elena Petrova");
  await expect(bo.locator(".answers")).toContainText("Total99.90 EUR");
});

test("the gallery's leave request goes a section at a time, and refuses days in the wrong order", async ({
  signIn,
}) => {
  const author = await signIn("Priya Raman");
  await visit(author, "/workflows/new");
  await author.getByRole("button", { name: "Leave", exact: true }).click();
  const designer = new Designer(author);
  await designer.tab("Settings");
  await author.getByLabel("Name", { exact: true }).fill("Sabbatical days");
  await designer.publish();

  const page = await signIn("Marcus Reid", { viewport: { width: 360, height: 740 } });
  const press = (name: string): Promise<void> => page.getByRole("button", { name, exact: true }).click();
  await findInCatalog(page, "Sabbatical days");
  await expect(page.getByText("reduces your pay")).toBeHidden();
  await page.getByRole("radio", { name: "Unpaid leave" }).check();
  await expect(page.getByText("reduces your pay")).toBeVisible();
  await page.getByLabel("First day").fill("2030-02-10");
  await page.getByLabel("Last day").fill("2030-02-01");
  await expect(page.getByRole("button", { name: "Submit request" })).toBeHidden();
  await press("Next");
  await expect(page.getByLabel("Last day")).toHaveAccessibleDescription("The last day cannot be before the first.");
  await page.getByLabel("Last day").fill("2030-02-18");
  await expect(page.getByLabel("Working days")).toHaveText("6");
  await page.getByLabel("Last day").press("Enter");

  await expect(page.getByRole("heading", { name: "While you are away" })).toBeFocused();
  for (const [index, name] of ["Jin Park", "Zoë Bakker"].entries()) {
    await page.getByLabel(`number ${index + 1}`).fill(name);
    await page.getByRole("option", { name }).click();
  }
  await press("Next");
  await expect(page.getByText("Step 3 of 3")).toBeVisible();
  await expect(page.locator(".answers").first()).toContainText("Working days6");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Submit request" }).focus();
  await page.keyboard.press("Enter");
  await page.waitForURL(/\/requests\//);
  await expect(page.locator(".answers")).toContainText(/Jin Park.*Zoë Bakker/);
});

test("a step starts a request for each row, and the parent's page follows them", async ({ demo, signIn }) => {
  const ask = [{ id: "ask", type: "approval", config: { approvers: ["manager:targetUser"] } }];
  const category = "user_self_service";
  await demo.publish({
    name: "One badge",
    category,
    variables: [{ name: "site", label: "Site", type: "string" }],
    steps: ask,
  });
  const variables = [{ name: "sites", type: "multiselect", options: ["North", "South"] }];
  const parent = await demo.publish({ name: "Badges", category, variables, steps: [{ id: "end", type: "end" }] });
  const designer = await Designer.open(await signIn("Alex Morgan"), parent);
  await designer.palette("Sub-workflow").click();
  await designer.inspector.getByLabel("Workflow").fill("One badge");
  await designer.inspector.getByLabel("Once for each of").fill("sites");
  await designer.inspector.getByLabel("Add an answer").selectOption("Site");
  await designer.inspector.getByLabel("Site", { exact: true }).fill("{{item}}");
  await designer.publish();

  const page = await signIn("Keira Walsh");
  await findInCatalog(page, "Badges");
  await page.getByLabel("North").check();
  await page.getByLabel("South").check();
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByText("Finished: 0 of 2")).toBeVisible();
  const manager = await signIn("Victor Alves");
  await follow(manager, "Inbox");
  await manager
    .getByRole("link", { name: /One badge/ })
    .first()
    .click();
  await manager.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(page.getByText("Finished: 1 of 2")).toBeVisible({ timeout: 10_000 });
  await page
    .getByRole("link", { name: /One badge/ })
    .last()
    .click();
  await expect(page.getByText(/^This is part of .*Badges/)).toBeVisible();
});

test("the preview narrows a list by an earlier answer, and changing that clears the choice", async ({
  demo,
  signIn,
}) => {
  const api = demo.api("admin@example.com");
  const entries = [
    { value: "b1", label: "Berlin 1", country: "DE" },
    { value: "p1", label: "Paris 1", country: "FR" },
  ];
  await api("POST", "/lists", { key: "rooms", columns: ["country"], entries });
  const variables = [
    { name: "country", type: "select", options: ["DE", "FR"] },
    { name: "room", type: "select", optionsFrom: { list: "rooms", where: { country: "{{country}}" } } },
  ];
  const page = await signIn("Alex Morgan");
  await visit(page, `/workflows/${await demo.publish(managerApproves("Room booking", variables))}`);
  await new Designer(page).tab("Form");
  const preview = page.getByRole("region", { name: "Preview" });
  await preview.getByLabel("FR", { exact: true }).check();
  await preview.getByLabel("Room").pressSequentially("1");
  await expect(preview.getByRole("option")).toHaveText([/Paris 1/]);
  await preview.getByRole("option").click();
  await expect(preview.getByLabel("Room")).toHaveValue("Paris 1");
  await preview.getByLabel("DE", { exact: true }).check();
  await expect(preview.getByLabel("Room")).toHaveValue("");
  await expect(preview.locator("[name='answer.room']")).toHaveValue("");
});

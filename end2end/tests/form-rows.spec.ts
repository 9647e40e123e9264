// Tables, money and formulas, as requestors and approvers use them.

import type { Page } from "@playwright/test";
import fc from "fast-check";
import { expect, expectAccessible, hydrated, managerApproves, test, visit } from "../support/fixtures";
import { paste, row } from "../support/rows";

const submit = (page: Page, name = "Submit request"): Promise<void> => page.getByRole("button", { name }).click();
const runId = (page: Page): string => page.url().split("/").pop() ?? "";

interface Run<Variables> {
  variables: Variables;
  tasks: { id: string }[];
}

test("a purchase is pasted, corrected, moved and totalled, and each line's owner approves it", async ({
  demo,
  signIn,
}) => {
  const page = await signIn("Rafael Costa");
  await visit(page, `/catalog/${await demo.workflowId("Purchase")}`);
  await page.getByLabel("Supplier").fill("Oak & Co");
  await paste(row(page, 1).getByLabel("Article"), [
    ["Article", "Quantity", "Unit price", "Cost centre"],
    ["Desk", 3, "1,410.10 €", "Design"],
    ["Lamp", -1, "0.20", "4200"],
  ]);
  await expect(page.getByText("2 rows were pasted.")).toBeVisible();
  await expect(row(page, 2).getByLabel("Cost centre")).toHaveValue("Finance");
  await expect(row(page, 1).getByLabel("Amount")).toHaveText("4,230.30 EUR");

  await page.getByRole("button", { name: "Add a row" }).click();
  await expect(row(page, 3).getByLabel("Article")).toBeFocused();
  for (const text of ["Chair", "2", "400"]) {
    await page.keyboard.type(text);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.type("des");
  await page.getByRole("option", { name: /Design/ }).click();
  await expect(page.getByLabel("Total")).toHaveText("5,030.10 EUR");
  await expect(page.getByLabel("Quotes")).toBeVisible();

  await submit(page);
  await expect(page.getByRole("alert").getByRole("link")).toHaveText(["Quantity, row 2 – This must be at least 1."]);
  await page.getByRole("button", { name: "Move row 2 up" }).click();
  await expect(row(page, 1).getByLabel("Quantity")).toHaveAccessibleDescription("This must be at least 1.");
  await expect(row(page, 2).getByLabel("Amount")).toHaveText("4,230.30 EUR");
  await expectAccessible(page);
  await row(page, 1).getByLabel("Quantity").fill("1");
  await expect(row(page, 1).getByLabel("Quantity")).toHaveAccessibleDescription("");
  await expect(page.getByRole("alert").getByRole("link")).toHaveCSS("text-decoration-line", "line-through");
  await page.getByRole("button", { name: "Remove row 3" }).press("Enter");
  await expect(page.getByRole("button", { name: "Remove row 2" })).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(page.getByLabel("Total")).toHaveText("4,230.50 EUR");
  await submit(page);
  await expect(page.getByRole("row")).toHaveText([/^Article/, /^Lamp.*Finance/, /^Desk.*Design/]);

  const { tasks } = await demo.api("admin@example.com")<Run<unknown>>("GET", `/runs/${runId(page)}`);
  for (const owner of ["Maya Chen", "Felix Brandt"]) {
    const approver = await signIn(owner, { viewport: { width: 360, height: 740 } });
    await visit(approver, `/inbox/${tasks[0]?.id}`);
    await expect(approver.locator(".answers")).toContainText("Total4,230.50 EUR");
    await expectAccessible(approver);
    await approver.getByRole("button", { name: "Approve", exact: true }).click();
    await expect(approver).toHaveURL(/decided=approve/);
  }
  await expect(page.getByText("You can now order from Oak & Co, for up to 4230.50 EUR.").first()).toBeVisible();
});

test("without scripts, rows are added, moved and removed, and what was typed stays", async ({ demo, signIn }) => {
  const page = await signIn("Amara Diallo", { javaScriptEnabled: false });
  await page.goto(`/catalog/${await demo.workflowId("Purchase")}`);
  await page.getByLabel("Supplier").fill("Paper Ltd");
  for (const [index, article] of ["Pens", "Pads", "Clips"].entries()) {
    if (index > 0) await submit(page, "Add a row");
    const cells = { Article: article, Quantity: `${index + 1}`, "Unit price": "2.50", "Cost centre": "4100" };
    for (const [label, text] of Object.entries(cells))
      await row(page, index + 1)
        .getByLabel(label, { exact: true })
        .fill(text);
  }
  await submit(page, "Move row 3 up");
  await page.getByLabel("Supplier").press("Enter");
  await submit(page, "Remove row 1");
  await expect(page.getByLabel("Total")).toHaveText("12.50 EUR");
  await expect(page.getByRole("alert")).toHaveCount(0);
  await row(page, 2).getByLabel("Cost centre", { exact: true }).fill("9");
  await submit(page);
  await expect(row(page, 2).getByLabel("Cost centre", { exact: true })).toHaveAttribute("aria-invalid", "true");
  await expect(page.getByRole("alert").getByRole("link")).toHaveText(/^Cost centre, row 2 – /);
  await row(page, 2).getByLabel("Cost centre", { exact: true }).fill("Finance");
  await submit(page);
  await expect(page.getByRole("row")).toHaveText([/^Article/, /^Clips/, /^Pads.*Finance/]);
});

test("rows keep their people, files and masked cells through a send-back", async ({ demo, signIn }) => {
  const fields = [
    { name: "guest", type: "string" },
    { name: "passport", type: "string", pii: true },
    { name: "host", type: "user" },
    { name: "papers", type: "file", multiple: true },
    { name: "arrives", type: "datetime" },
  ];
  const workflow = await demo.publish(managerApproves("Guests", [{ name: "guests", type: "table", fields }]));
  const page = await signIn("Chloé Martin", { timezoneId: "Asia/Kolkata", locale: "en-GB" });
  await visit(page, `/catalog/${workflow}`);
  await paste(row(page, 1).getByLabel("Guest"), [
    ["Ann", "A1"],
    ["Ben", "B2"],
  ]);
  await row(page, 2).getByLabel("Host").fill("zoe");
  await page.getByRole("option", { name: /Zoë Bakker/ }).click();
  const file = (name: string) => ({ name, mimeType: "text/plain", buffer: Buffer.from(name) });
  await row(page, 2)
    .getByLabel("Papers")
    .setInputFiles([file("visa.txt"), file("letter.txt")]);
  await expect(row(page, 2).getByText(/^Attached: /)).toHaveCount(2);
  await row(page, 2).getByLabel("Arrives").fill("2030-03-31T14:05");
  await submit(page);
  await expect(page.getByRole("link", { name: /letter.txt/ })).toBeVisible();

  type Guests = { guests: Record<string, unknown>[] };
  const admin = demo.api("admin@example.com");
  const before = await admin<Run<Guests>>("GET", `/runs/${runId(page)}`);
  await demo.api("maya.chen@example.com")("POST", `/approvals/${before.tasks[0]?.id}/decide`, {
    decision: "send_back",
    comment: "One only",
  });
  await expect(row(page, 2).getByLabel("Arrives")).toHaveValue("2030-03-31T14:05");
  await page.getByRole("button", { name: "Remove row 1" }).click();
  await row(page, 1).getByLabel("Guest").fill("Benjamin");
  await submit(page, "Submit again");
  await expect(page.getByRole("cell", { name: "Benjamin" })).toBeVisible();
  const { guests } = await admin<Guests>("GET", `/runs/${runId(page)}/pii`);
  expect(guests).toEqual([{ ...before.variables.guests[1], guest: "Benjamin", passport: "B2" }]);
});

test("the browser calculates what the server stores, whatever is typed", async ({ demo, signIn }) => {
  test.setTimeout(180_000);
  const money = (name: string, formula?: string) => ({ name, type: "money", currency: "EUR", formula });
  const fields = [
    { name: "count", type: "number" },
    money("price"),
    { name: "rate", type: "number" },
    { name: "start", type: "date" },
    money("gross", "count * price * (1 + rate / 100)"),
    money("share", "gross / count"),
    { name: "days", type: "number", formula: "start | days_until(start | add_working_days(count))" },
  ];
  const variables = [
    { name: "lines", type: "table", fields },
    money("total", "lines | sum(attribute='gross')"),
    money("dearest", "lines | max(attribute='share')"),
  ];
  const workflow = await demo.publish({ name: "Arithmetic", variables, steps: [{ id: "end", type: "end" }] });
  const page = await signIn("Jin Park");
  const line = fc.tuple(
    fc.integer({ min: 1, max: 999 }),
    fc.integer({ min: -9_999_999, max: 9_999_999 }).map((cents) => (cents / 100).toFixed(2)),
    fc.integer({ min: 0, max: 3000 }).map((basis) => (basis / 100).toFixed(2)),
    fc
      .date({ min: new Date("1990-01-01"), max: new Date("2090-01-01"), noInvalidDate: true })
      .map((day) => day.toISOString().slice(0, 10)),
  );
  const agree = async (lines: (string | number)[][]): Promise<void> => {
    await page.goto(`/catalog/${workflow}`);
    await hydrated(page);
    await paste(row(page, 1).getByLabel("Count"), lines);
    await expect(page.locator("output", { hasText: /\d/ })).toHaveCount(lines.length * 3 + 2);
    const shown = (await page.locator("output").allTextContents()).map((text) => Number(text.replace(/[^\d.-]/g, "")));
    await submit(page);
    await page.waitForURL(/\/requests\//);
    type Stored = { lines: Record<string, number>[]; total: number; dearest: number };
    const { variables: stored } = await demo.api("jin.park@example.com")<Run<Stored>>("GET", `/runs/${runId(page)}`);
    expect(shown).toEqual([
      ...stored.lines.flatMap(({ gross, share, days }) => [gross, share, days]),
      stored.total,
      stored.dearest,
    ]);
  };
  await fc.assert(fc.asyncProperty(fc.array(line, { minLength: 1, maxLength: 25, size: "max" }), agree), {
    numRuns: 10,
    endOnFailure: true,
  });
});

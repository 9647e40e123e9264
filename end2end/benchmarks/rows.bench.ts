// A table of 200 rows of 8 columns: how soon a keystroke's results are painted, and how soon it is submitted.

import { expect, managerApproves, test, visit } from "../support/fixtures";
import { paste, row } from "../support/rows";
import { report } from "./report";

const ROWS = 200;
const money = (name: string, formula?: string) => ({ name, type: "money", currency: "EUR", formula });
const fields = [
  { name: "article", type: "string", required: true },
  { name: "unit", type: "select", options: ["Piece", "Box"] },
  { name: "quantity", type: "number", min: 1 },
  money("price"),
  { name: "due", type: "date" },
  { name: "urgent", type: "boolean" },
  money("net", "quantity * price"),
  money("gross", "net * 1.19"),
];

test("a table of 200 rows", async ({ demo, signIn }) => {
  const variables = [{ name: "lines", type: "table", fields }, money("total", "lines | sum(attribute='gross')")];
  const workflow = await demo.publish(managerApproves("Large order", variables));
  const page = await signIn("Bo Lindqvist");
  const lines = Array.from({ length: ROWS }, (_, n) => [`Article ${n}`, "Box", n + 1, "12.34", "2030-03-31", "yes"]);
  const [typing, sending, storing]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < 10; round++) {
    await visit(page, `/catalog/${workflow}`);
    await paste(row(page, 1).getByLabel("Article"), lines);
    await expect(page.locator("output", { hasText: "EUR" })).toHaveCount(2 * ROWS + 1);
    const quantity = page.locator("[name$='.quantity']").nth(ROWS / 2);
    await quantity.focus();
    for (let edit = 0; edit < 8; edit++) {
      // From the event until the page has been changed, laid out and painted.
      const [time, isChanged] = await quantity.evaluate(async (input: HTMLInputElement, edit) => {
        const total = [...document.querySelectorAll("output")].at(-1);
        const before = total?.textContent;
        await new Promise(requestAnimationFrame);
        const start = performance.now();
        input.value = `${edit + 1}`;
        input.dispatchEvent(new Event("input", { bubbles: true }));
        await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
        return [performance.now() - start, total?.textContent !== before] as const;
      }, edit);
      expect(isChanged).toBe(true);
      typing.push(time);
    }
    // From the press until the server's answer is there.
    const [whole, ofServer] = await page.locator("main form .actions button").evaluate(async (button: HTMLElement) => {
      const answered = new Promise<PerformanceEntry>((resolve) =>
        new PerformanceObserver((list) =>
          list
            .getEntries()
            .filter(({ name }) => name.endsWith("/fn/submit_request"))
            .forEach(resolve),
        ).observe({ type: "resource" }),
      );
      const start = performance.now();
      button.click();
      const { startTime, duration } = await answered;
      return [startTime + duration - start, duration] as const;
    });
    await page.waitForURL(/\/requests\//);
    sending.push(whole);
    storing.push(ofServer);
  }
  report("200 rows, a keystroke", typing);
  report("200 rows, from pressing Submit to the answer", sending);
  report("200 rows, of which the call", storing);
});

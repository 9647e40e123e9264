// How long the designer takes to validate and redraw a workflow of 200 steps after an edit.

import { Designer } from "../support/designer";
import { test } from "../support/fixtures";
import { report } from "./report";

const EDITS = 40;

/** Fifty times: a condition that may skip an approval, a grant and a mail. */
function steps(): unknown[] {
  return Array.from({ length: 50 }, (_, n) => [
    {
      id: `if${n}`,
      type: "condition",
      config: { expression: `amount > ${n}` },
      transitions: { true: `ask${n}`, false: `tell${n}` },
    },
    { id: `ask${n}`, name: `Ask ${n}`, type: "approval", config: { approvers: ["manager:targetUser"] } },
    { id: `add${n}`, type: "group_add", config: { group: "buyers", user: "{{targetUser.id}}" } },
    {
      id: `tell${n}`,
      type: "notification",
      config: { to: ["user:{{submitter.id}}"], subject: "For {{targetUser.displayName}}", body: "{{amount}}" },
    },
  ]).flat();
}

test("an edit among 200 steps", async ({ demo, signIn }) => {
  const page = await signIn("Alex Morgan");
  const variables = [{ name: "amount", type: "number", required: true }];
  const designer = await Designer.open(
    page,
    await demo.publish({ name: "Large", category: "user_self_service", variables, steps: steps() }),
  );
  await designer.item("Ask 0:").click();

  // From the event until the page has been changed, laid out and painted.
  const time = (selector: string): Promise<number> =>
    page.evaluate(async (selector) => {
      const element = document.querySelector<HTMLElement>(selector);
      await new Promise(requestAnimationFrame);
      const start = performance.now();
      if (element instanceof HTMLInputElement) {
        element.value = `Renamed ${start}`;
        element.dispatchEvent(new Event("input", { bubbles: true }));
      } else {
        element?.click();
      }
      await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
      return performance.now() - start;
    }, selector);

  const [typing, inserting]: [number[], number[]] = [[], []];
  for (let edit = 0; edit < EDITS; edit++) typing.push(await time(".inspector input"));
  await designer.item("Renamed").first().waitFor();
  for (let edit = 0; edit < EDITS; edit++) {
    await designer.item("Renamed").first().click();
    inserting.push(await time(".palette button"));
    await designer.item("Approval:").waitFor();
    await page.getByRole("button", { name: "Undo" }).click();
  }
  report("Designer, 200 steps: a keystroke", typing);
  report("Designer, 200 steps: inserting a step near the top", inserting);
});

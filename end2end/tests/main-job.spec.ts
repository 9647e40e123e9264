import type { Locator } from "@playwright/test";
import { catalogItem, expect, hydrated, test } from "../support/fixtures";

test("an HR partner requests access for an employee, and the manager approves", async ({ demo, signIn }) => {
  const hana = await signIn("Hana Okafor");
  await catalogItem(hana, "Finance reports access").click();
  await hana.getByLabel("Someone else").check();
  await hana.getByRole("combobox").fill("lindq");
  await hana.getByRole("option", { name: "Bo Lindqvist bo.lindqvist@example.com · Sales" }).click();
  await expect(hana.getByRole("complementary", { name: "What happens next" })).toContainText("Maya Chen");
  await hana.getByLabel("Why is it needed?").fill("Quarter-end reporting");
  await hana.getByRole("button", { name: "Submit for Bo Lindqvist" }).click();
  await expect(hana.getByText("Hana Okafor (initiator) submitted on behalf of Bo Lindqvist (subject)")).toBeVisible();
  await expect(hana.getByText("Waiting for Maya Chen")).toBeVisible();

  const maya = await signIn("Maya Chen");
  const inbox = maya.getByRole("navigation", { name: "Main" }).getByRole("link", { name: /Inbox/ });
  const waiting = Number(await inbox.locator(".count").textContent());
  await inbox.click();
  await maya.getByRole("link", { name: /For Bo Lindqvist, by Hana Okafor/ }).click();
  await expect(maya.getByRole("article")).toContainText("Quarter-end reporting");
  await expect(maya.getByRole("article")).toContainText("Bo Lindqvist is added to Finance reports");
  await maya.getByLabel("Comment").fill("Fine by me");
  await maya.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(maya.getByText("You approved the request.")).toBeVisible();
  await expect(inbox).toHaveText(`Inbox ${waiting - 1}`);
  await expect(maya.getByRole("article")).not.toContainText("Bo Lindqvist");
  await expect(maya.getByLabel("Comment")).toHaveValue("");

  // Without a reload.
  await expect(hana.getByText("Bo Lindqvist was added to Finance reports")).toBeVisible();
  await expect(hana.getByText("Fine by me")).toBeVisible();
  const members = await demo.api("admin@example.com")<{ items: { email: string }[] }>(
    "GET",
    "/groups/finance-reports/members",
  );
  expect(members.items.map(({ email }) => email)).toContain("bo.lindqvist@example.com");

  const bo = await signIn("Bo Lindqvist");
  await bo.getByRole("link", { name: "My requests" }).click();
  await bo.getByRole("link", { name: "For me" }).click();
  await expect(bo.getByRole("row", { name: /Finance reports.*Bo Lindqvist By Hana Okafor/ })).toContainText(
    "Completed",
  );
  await bo.goto("/demo/mail");
  const letter = bo.getByRole("listitem").filter({ hasText: "Finance reports are open to Bo Lindqvist" });
  await expect(letter).toContainText("To bo.lindqvist@example.com");
  await letter.getByRole("link").click();
  await expect(
    bo.frameLocator("iframe").getByText("Hana Okafor asked for this access: Quarter-end reporting"),
  ).toBeVisible();
});

test("the same works with scripts off", async ({ signIn }) => {
  const hana = await signIn("Hana Okafor", { javaScriptEnabled: false });
  await catalogItem(hana, "Equipment order").click();
  await hana.getByLabel("Someone else").check();
  await hana.getByLabel("Who is it for?").fill("noor.haddad@example.com");
  await hana.getByLabel("What is needed?").selectOption("Monitor");
  await hana.getByLabel("Estimated cost").fill("3 hundred");
  await hana.getByRole("button", { name: "Submit request" }).click();
  await expect(hana.getByRole("alert")).toContainText("Enter a number");
  await expect(hana.getByLabel("What is needed?")).toHaveValue("Monitor");
  await hana.getByLabel("Estimated cost").fill("300");
  await hana.getByRole("button", { name: "Submit request" }).click();
  await expect(hana.getByText("submitted on behalf of Noor Haddad")).toBeVisible();

  const alex = await signIn("Alex Morgan", { javaScriptEnabled: false });
  await alex.getByRole("link", { name: /Inbox/ }).click();
  await alex.getByRole("link", { name: /For Noor Haddad/ }).click();
  await alex.getByRole("button", { name: "Approve", exact: true }).click();
  await alex.getByRole("link", { name: "View it" }).click();
  await expect(alex.getByText("The request was completed")).toBeVisible();
});

async function tabTo(target: Locator): Promise<void> {
  await expect(target).toBeVisible();
  for (let presses = 0; presses < 60 && !(await target.evaluate((element) => element.matches(":focus"))); presses++) {
    await target.page().keyboard.press("Tab");
  }
  await expect(target).toBeFocused();
}

test("a team lead is offered only their reports, and requesting and approving work by keyboard", async ({ signIn }) => {
  const tomas = await signIn("Tomas Novak");
  await catalogItem(tomas, "Finance reports access").press("Enter");
  await tomas.getByLabel("Myself").press("ArrowRight");
  await tomas.keyboard.press("Tab");
  await tomas.keyboard.press("ArrowDown");
  await expect(tomas.getByRole("option").locator("strong")).toHaveText(["Jin Park", "Marcus Reid", "Zoë Bakker"]);
  for (const key of ["ArrowUp", "Enter", "Tab"]) await tomas.keyboard.press(key);
  await tomas.keyboard.type("Budget planning");
  // He is her manager, and cannot approve what he submits.
  await expect(tomas.getByRole("complementary")).toContainText("Felix Brandt or Priya Raman");
  for (const key of ["Tab", "Tab", "Enter"]) await tomas.keyboard.press(key);
  await expect(tomas.getByText("Tomas Novak (initiator) submitted on behalf of Zoë Bakker (subject)")).toBeVisible();

  const felix = await signIn("Felix Brandt");
  for (const target of [
    felix.getByRole("link", { name: /^Inbox/ }),
    felix.getByRole("link", { name: /For Zoë Bakker, by Tomas Novak/ }),
  ]) {
    await tabTo(target);
    await felix.keyboard.press("Enter");
  }
  await expect(felix).toHaveURL(/inbox\/./);
  await expect(felix.getByRole("article")).toContainText("Budget planning");
  await tabTo(felix.getByRole("button", { name: "Approve", exact: true }));
  await felix.keyboard.press("Enter");
  await expect(tomas.getByText("Zoë Bakker was added to Finance reports")).toBeVisible();
});

test("a request is sent back, corrected and then cancelled", async ({ signIn }) => {
  const sam = await signIn("Sam Whitaker");
  await catalogItem(sam, "Finance reports access").click();
  await sam.getByLabel("Why is it needed?").fill("Curious");
  await expect(sam.getByText("Submit as")).toHaveCount(0);
  await sam.getByRole("button", { name: "Submit request" }).click();
  await expect(sam.getByText("Waiting for Alex Morgan")).toBeVisible();

  const alex = await signIn("Alex Morgan");
  await alex.getByRole("link", { name: /Inbox/ }).click();
  await alex.getByRole("link", { name: /Sam Whitaker/ }).click();
  await alex.getByRole("button", { name: "Reject" }).click();
  await expect(alex.getByRole("alert")).toContainText("Say why you reject the request.");
  await alex.getByLabel("Comment").fill("Say which report");
  await alex.getByRole("button", { name: "Send back" }).click();

  await expect(sam.getByLabel("Why is it needed?")).toHaveValue("Curious");
  await sam.getByLabel("Why is it needed?").fill("The licence report");
  await sam.getByRole("button", { name: "Submit again" }).click();
  await expect(sam.getByText("Sam Whitaker resubmitted the request")).toBeVisible();
  await sam.getByText("Cancel request").click();
  await sam.getByRole("button", { name: "Yes, cancel it" }).click();
  await expect(sam.getByText("Sam Whitaker cancelled the request")).toBeVisible();
  await alex.reload();
  await hydrated(alex);
  await expect(alex.getByRole("link", { name: /Sam Whitaker/ })).toHaveCount(0);
});

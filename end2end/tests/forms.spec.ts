import { catalogItem, expect, findInCatalog, hydrated, managerApproves, test, visit } from "../support/fixtures";

test("every kind of field is checked, kept and stored", async ({ demo, signIn }) => {
  const workflow = await demo.publish(
    managerApproves("Every field", [
      { name: "amount", type: "number", required: true },
      { name: "why", type: "text", required: true, visibleWhen: "amount > 5000" },
      { name: "day", type: "date" },
      { name: "systems", type: "multiselect", options: ["CRM", { value: "erp", label: "Ledger" }] },
      { name: "agreed", type: "boolean", required: true },
      { name: "sponsor", type: "user" },
      { name: "team", type: "group" },
    ]),
  );
  const page = await signIn("Marcus Reid", { timezoneId: "America/Los_Angeles" });
  await visit(page, `/catalog/${workflow}`);
  await expect(page.getByLabel("Why")).toBeHidden();
  await page.getByLabel("Amount").fill("6000");
  await page.getByLabel("Day").fill("2030-03-01");
  await page.getByLabel("Ledger").check();
  await page.getByLabel("Sponsor").fill("nobody@example.com");
  await page.getByLabel("Team").selectOption("Buyers");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByRole("alert")).toBeFocused();
  await expect(page.getByRole("alert").getByRole("link")).toHaveText([/^Why/, /^Agreed/]);

  await page.getByLabel("Why").fill("Dropped when the amount is lowered");
  await page.getByLabel("Amount").fill("60");
  await page.getByLabel("Agreed").check();
  await page.getByRole("button", { name: "Submit request" }).click();
  await page
    .getByRole("alert")
    .getByRole("link", { name: /no person "nobody@example.com"/ })
    .click();
  await expect(page.getByLabel("Sponsor")).toBeFocused();
  await page.getByLabel("Sponsor").fill("maya.chen@example.com");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.locator(".answers dd")).toHaveText([
    "60",
    "March 1, 2030",
    "Ledger",
    "Yes",
    "Maya Chen (maya.chen@example.com)",
    "Buyers",
  ]);
});

test("a double click makes one run, before hydration and after", async ({ demo, signIn }) => {
  const workflow = await demo.publish(managerApproves("Clicked twice", []));
  for (const javaScriptEnabled of [true, false]) {
    const page = await signIn("Amara Diallo", { javaScriptEnabled });
    await findInCatalog(page, "Clicked twice");
    await page.getByRole("button", { name: "Submit request" }).dblclick();
    await expect(page.getByText("Amara Diallo submitted the request")).toBeVisible();
  }
  const runs = await demo.api("admin@example.com")<{ items: unknown[] }>("GET", `/runs?definitionId=${workflow}`);
  expect(runs.items).toHaveLength(2);
});

test("what is typed before the WASM arrives is kept", async ({ demo, signIn }) => {
  const variables = [
    { name: "amount", type: "number", defaultValue: 1 },
    { name: "why", type: "text", defaultValue: "Default", visibleWhen: "amount > 5" },
    { name: "note", type: "text", defaultValue: "Default" },
  ];
  const workflow = await demo.publish(managerApproves("Slow network", variables));
  const page = await signIn("Amara Diallo");
  let release = (): void => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/*.wasm", (route) => released.then(() => route.continue()));
  await page.goto(`/catalog/${workflow}`, { waitUntil: "commit" });
  await page.getByLabel("Amount").fill("9");
  await page.getByLabel("Note").fill("Early");
  release();
  await hydrated(page);
  await expect(page.getByLabel("Why")).toBeVisible();
  await expect(page.getByLabel("Amount")).toHaveValue("9");
  await expect(page.getByLabel("Note")).toHaveValue("Early");
});

test("someone else with nobody chosen is not myself, and defaults follow the target", async ({ demo, signIn }) => {
  const variables = [
    { name: "badge", type: "string", defaultValue: "{{targetUser.firstName}}" },
    { name: "desk", type: "string", defaultValue: "{{targetUser.profile.department}}" },
  ];
  const page = await signIn("Hana Okafor");
  await visit(page, `/catalog/${await demo.publish(managerApproves("Badge", variables))}`);
  await page.getByLabel("Desk").fill("By the window");
  await page.getByLabel("Someone else").check();
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByRole("alert")).toContainText("Choose a person");
  await page.getByRole("combobox").fill("chloe");
  await page.getByRole("option", { name: /Chloé/ }).click();
  await expect(page.getByLabel("Badge")).toHaveValue("Chloé");
  await expect(page.getByLabel("Desk")).toHaveValue("By the window");
  await page.getByLabel("Myself").check();
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.getByText("Hana Okafor submitted the request")).toBeVisible();
});

test("an ordinary subject variable is filled in by the same control", async ({ demo, signIn }) => {
  const variables = [{ name: "hire", type: "user", required: true }];
  const workflow = await demo.publish({
    name: "Welcome",
    category: "user",
    subjectVariable: "hire",
    variables,
    steps: [{ id: "end", type: "end" }],
  });
  const page = await signIn("Hana Okafor");
  await visit(page, `/catalog/${workflow}`);
  await page.getByLabel("Someone else").check();
  await page.getByRole("combobox").fill("jin");
  await page.getByRole("option").click();
  await page.getByRole("button", { name: "Submit for Jin Park" }).click();
  await expect(page.getByText("submitted on behalf of Jin Park")).toBeVisible();
});

test("an ended session does not lose a half-filled form", async ({ signIn }) => {
  const page = await signIn("Victor Alves");
  await catalogItem(page, "Finance reports access").click();
  await page.getByLabel("Why is it needed?").fill("Long and careful");
  await page.context().clearCookies();
  await page.getByRole("button", { name: "Submit request" }).click();
  const opened = page.context().waitForEvent("page");
  await page.getByRole("link", { name: "Sign in again in a new tab" }).click();
  await (await opened).getByRole("button", { name: /^Victor Alves/ }).click();
  await (await opened).waitForURL("**/catalog");
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.locator(".answers")).toContainText("Long and careful");
});

test("people's text stays text, whether the server or the browser renders it", async ({ demo, signIn }) => {
  const hostile = `</title></textarea></script><img src=x onerror="throw 1"> &amp; "'`;
  const workflow = await demo.publish(
    managerApproves(hostile, [{ name: "note", type: "text", defaultValue: hostile }]),
  );
  const page = await signIn("Amara Diallo");
  for (const open of [() => findInCatalog(page, hostile), () => visit(page, `/catalog/${workflow}`)]) {
    await open();
    await expect(page).toHaveTitle(`${hostile} · Example Company`);
    await expect(page.getByLabel("Note")).toHaveValue(hostile);
  }
  await page.getByRole("button", { name: "Submit request" }).click();
  await expect(page.locator(".answers dd")).toHaveText(hostile);
  await expect(page.locator("img:not(.brand-logo)")).toHaveCount(0);
});

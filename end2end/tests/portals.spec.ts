import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { Designer } from "../support/designer";
import { expect, expectAccessible, follow, managerApproves, test, visit } from "../support/fixtures";

const fields = [
  { name: "plate", type: "string", label: "Number plate", required: true },
  { name: "site", type: "select", options: ["North", "South"] },
];

test("an app is built in the browser, used by an employee, and guards what it depends on", async ({ demo, signIn }) => {
  const workflow = await demo.publish({ ...managerApproves("Garage place", fields), inCatalog: false });
  const page = await signIn("Alex Morgan");
  await follow(page, "Portals");
  await page.getByText("Add an app").click();
  await page.getByRole("textbox", { name: "Name" }).fill("Facilities");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await page.getByLabel("Garage place").check();
  await page.getByRole("button", { name: "Save settings" }).click();
  await expect(page.getByText("Added by Alex Morgan")).toBeVisible();
  await expectAccessible(page);

  await page.getByText("Add a page", { exact: true }).click();
  await page.getByLabel("Name of the page").fill("Parking");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await page.locator("summary", { hasText: "Request form" }).click();
  const choice = page.getByRole("combobox", { name: "Workflow", exact: true });
  await expect(choice.getByRole("option")).toHaveText(["Choose…", "Garage place"]);
  await choice.selectOption("Garage place");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  await expect(page.getByRole("group", { name: "Preview" }).getByLabel("Number plate")).toBeDisabled();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Publish" }).click();
  await expect(page.getByText("Published", { exact: true })).toBeVisible();

  const bo = await signIn("Bo Lindqvist", { viewport: { width: 360, height: 740 } });
  await expect(bo.getByRole("link", { name: "Garage place" })).toHaveCount(0);
  await bo.getByRole("link", { name: "Facilities" }).click();
  await bo.getByLabel("Number plate").fill("AB 12345");
  await expectAccessible(bo);
  await bo.getByRole("button", { name: "Submit request" }).click();
  await expect(bo.getByText("It came through the app Facilities")).toBeVisible();

  await page.getByRole("link", { name: "Facilities" }).click();
  await page.getByLabel("Garage place").uncheck();
  await page.getByRole("button", { name: "Save settings" }).click();
  const report = page.getByRole("alert");
  await expect(report).toContainText("Nothing was changed");
  await expect(report.getByRole("link")).toHaveText(["Parking"]);

  await (await Designer.open(page, workflow)).tab("Settings");
  await expect(page.getByText("Used by")).toBeVisible();
  await page.getByRole("link", { name: "Facilities" }).waitFor();
  await visit(page, "/settings/organizations");
  await expectAccessible(page);
});

test("the official MCP client lists an agent's tools and submits a request", async ({ demo }) => {
  const workflow = await demo.publish(managerApproves("Visitor parking", fields));
  const settings = { name: "Porter", instructions: "Ask for the plate first.", allowedWorkflowIds: [workflow] };
  const agent = await demo.api("admin@example.com")("POST", "/agents", settings);
  const bo = demo.api("bo.lindqvist@example.com");
  const { token } = await bo<{ token: string }>("POST", "/tokens", { name: "Assistant", agentId: agent.id });

  const client = new Client({ name: "test", version: "1" });
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL(`${demo.url}/mcp`), { requestInit }));
  expect(client.getInstructions()).toContain("Ask for the plate first.");
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name)).toEqual(["visitor_parking", "get_request"]);
  expect(tools[0]?.inputSchema).toMatchObject({
    required: ["plate"],
    properties: { site: { enum: ["North", "South"] } },
  });

  expect(await client.callTool({ name: "visitor_parking", arguments: {} })).toMatchObject({ isError: true });
  const submitted = await client.callTool({ name: "visitor_parking", arguments: { plate: "AB 12345" } });
  const run = submitted.structuredContent as { id: string };
  expect(await bo("GET", `/runs/${run.id}`)).toMatchObject({ initiatorName: "Bo Lindqvist", status: "waiting" });
  await client.close();
});

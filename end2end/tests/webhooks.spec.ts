// Webhooks, whose signatures are checked by the Standard Webhooks library.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { Designer } from "../support/designer";
import { test as base, expect, expectAccessible, visit } from "../support/fixtures";

interface Service {
  url: string;
  calls: { body: string; headers: Record<string, string> }[];
}

interface Message {
  type: string;
  data: { runId: string; callbackUrl: string; callbackToken: string };
}

const test = base.extend<{ service: Service }>({
  service: async ({}, use) => {
    const calls: Service["calls"] = [];
    const server = createServer((request, response) => {
      void text(request).then((body) => {
        calls.push({ body, headers: request.headers as Record<string, string> });
        response.end();
      });
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await use({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`, calls });
    server.closeAllConnections();
    await once(server.close(), "close");
  },
});

test("an event starts a workflow that an outside service decides, all set up in the browser", async ({
  demo,
  service,
  signIn,
}) => {
  const admin = demo.api("admin@example.com");
  const page = await signIn("Alex Morgan");
  await visit(page, "/settings/webhooks");
  await page.getByText("Add a webhook").click();
  await page.getByLabel("Name", { exact: true }).fill("registry");
  await page.getByLabel("Address").fill(service.url);
  await page.getByLabel("Run completed", { exact: true }).check();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Add", exact: true }).click();
  const verifier = new Webhook((await page.locator(".secret").textContent()) ?? "");
  const messages = (): Message[] => service.calls.map(({ body, headers }) => verifier.verify(body, headers) as Message);

  const variables = [{ name: "team", type: "group" }];
  const { id } = await admin("POST", "/workflows", {
    name: "Register a group",
    category: "group",
    variables,
    steps: [],
  });
  const designer = await Designer.open(page, id);
  await designer.palette("Outside service").click();
  await designer.inspector.getByLabel("Webhook").selectOption("registry");
  await designer.tab("Settings");
  await page.getByRole("button", { name: "Add trigger" }).click();
  await page.getByLabel("When", { exact: true }).selectOption("A group is created");
  await expectAccessible(page);
  await designer.publish();

  await admin("POST", "/groups", { key: "rowers", name: "Rowers" });
  await expect
    .poll(messages)
    .toMatchObject([{ type: "callback_requested", data: { variables: { team: { key: "rowers" } } } }]);
  const [{ data }] = messages() as [Message];
  const answer = await fetch(data.callbackUrl, {
    method: "POST",
    headers: { authorization: `Bearer ${data.callbackToken}` },
    body: JSON.stringify({ outcome: "approved" }),
  });
  expect(answer.status).toBe(204);
  await expect.poll(() => messages()[1]).toMatchObject({ type: "run_completed", data: { runId: data.runId } });
  await admin("PATCH", `/workflows/${id}`, { enabled: false });

  await visit(page, "/settings/webhooks");
  await page.getByRole("link", { name: "registry" }).click();
  const logged = page.getByRole("row").filter({ hasText: "Run completed" });
  await expect(logged).toContainText("Delivered");
  await expectAccessible(page);
  await logged.getByRole("button", { name: /Send again/ }).click();
  await expect.poll(() => service.calls[2]?.headers["webhook-id"]).toBe(service.calls[1]?.headers["webhook-id"]);
  await logged.getByRole("link").click();
  await expect(
    page.getByText("Started because a group was created, by a trigger that Alex Morgan set up"),
  ).toBeVisible();

  const { items } = await admin<{ items: { id: string }[] }>("GET", "/webhooks");
  await admin("DELETE", `/webhooks/${items[0]?.id}`);
});

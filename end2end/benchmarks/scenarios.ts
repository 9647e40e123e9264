// What the scenarios share: a company with a probe, and ways to load it.

import { once } from "node:events";
import { type Server, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test as base } from "@playwright/test";
import { freePort } from "../support/countersign";
import { ADMIN, CLIENTS, Company } from "./company";
import { Probe } from "./probe";

interface Scene {
  company: Company;
  probe: Probe;
  metrics: () => Promise<string>;
}

export const test = base.extend<object, { scene: Scene }>({
  scene: [
    async ({}, use) => {
      const address = `127.0.0.1:${await freePort()}`;
      const company = await Company.open({
        COUNTERSIGN_OUTBOUND_ALLOW: "127.0.0.1",
        COUNTERSIGN_DIGEST_HOUR: "0",
        COUNTERSIGN_METRICS_ADDRESS: address,
      });
      const metrics = async (): Promise<string> => (await fetch(`http://${address}/metrics`)).text();
      await use({ company, probe: await Probe.open(company), metrics });
      await company.close();
    },
    { scope: "worker", timeout: 300_000 },
  ],
});

export function send(company: Company, method: string, path: string, body?: string): Promise<Response> {
  return fetch(company.server.url + path, { method, headers: { authorization: `Bearer cs_${ADMIN}` }, body });
}

export async function inParallel(count: number, work: (number: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const client = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

export async function submitMany(company: Company, workflow: string, count: number): Promise<void> {
  await inParallel(count, () => company.submit(workflow));
}

/** A workflow that HR can submit for anybody, and that sends no mail of its own. */
export function publishSteps(company: Company, name: string, steps: unknown[], more: object = {}): Promise<string> {
  const variables = [{ name: "reason", type: "text" }];
  return company.server.publish({ name, category: "user_self_service", sendEmail: false, variables, steps, ...more });
}

/** An outside service that answers after `delay` ms, or never. */
export async function slowService(delay?: number): Promise<{ url: string; server: Server; calls: () => number }> {
  let calls = 0;
  const server = createServer((_, response) => {
    calls++;
    if (delay !== undefined) setTimeout(() => response.end("{}"), delay);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, server, calls: () => calls };
}

/** Takes what a scenario has left open out of the later ones' way. */
export async function discardOpenRuns(company: Company, workflow: string): Promise<void> {
  await company.postgres.query(
    `WITH ended AS (UPDATE runs SET status = 'cancelled' WHERE workflow_id = $1 RETURNING id),
       closed AS (UPDATE tasks SET status = 'cancelled' WHERE run_id IN (TABLE ended)),
       unblocked AS (DELETE FROM blocked_on WHERE run_id IN (TABLE ended))
     UPDATE task_assignees SET open = false WHERE run_id IN (TABLE ended)`,
    [workflow],
  );
  await company.settle();
}

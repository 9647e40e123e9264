// @ts-check
// The request as a DBOS workflow, called in its own process. Prints how many complete in a second.

import console from "node:console";
import process from "node:process";
import { DBOS } from "@dbos-inc/dbos-sdk";
import pg from "pg";

const WARM_UP_SECONDS = 3;
const [clients, seconds, url] = process.argv.slice(2);
const database = new pg.Pool({ connectionString: url });

/** @type {(name: string, sql: string, target: number) => Promise<void>} */
const step = (name, sql, target) => DBOS.runStep(async () => void (await database.query(sql, [target])), { name });

/** @type {(target: number) => Promise<boolean>} */
async function access(target) {
  await step("ask", "INSERT INTO approvals VALUES (-$1::bigint, $1 / 8, true)", target);
  const isApproved = (await DBOS.recv("verdict", 60)) === true;
  if (isApproved) await step("grant", "INSERT INTO access VALUES (2, $1)", target);
  return isApproved;
}

const workflow = DBOS.registerWorkflow(access);
DBOS.setConfig({ name: "access", systemDatabaseUrl: url, logLevel: "error", runAdminServer: false });
await DBOS.launch();
let targets = 0;
for (const duration of [WARM_UP_SECONDS, Number(seconds)]) {
  const start = Date.now();
  let approved = 0;
  const client = async () => {
    while (Date.now() < start + duration * 1000) {
      const handle = await DBOS.startWorkflow(workflow)(++targets);
      await DBOS.send(handle.workflowID, true, "verdict");
      if (await handle.getResult()) approved++;
    }
  };
  await Promise.all(Array.from({ length: Number(clients) }, client));
  console.log(String((approved * 1000) / (Date.now() - start)));
}
await Promise.all([DBOS.shutdown(), database.end()]);

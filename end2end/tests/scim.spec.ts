import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { Countersign, freePort } from "../support/countersign";
import { expect, test } from "../support/fixtures";
import { python } from "../support/peers";

test("scim2-tester finds no errors", async () => {
  test.slow();
  const server = new Countersign(await freePort());
  await server.start("demo");
  try {
    // Blocking would stop the server too, once nobody reads its log.
    const { stdout } = await promisify(execFile)(python, ["support/scim_conformance.py", `${server.url}/scim/v2`], {
      env: { SCIM_TOKEN: server.token("admin@example.com"), PATH: process.env.PATH },
      encoding: "utf8",
    });
    const results = JSON.parse(stdout) as { status: string; title: string }[];
    expect(results.filter(({ status }) => ["ERROR", "CRITICAL"].includes(status))).toEqual([]);
    const passed = results.filter(({ status }) => status === "SUCCESS").map(({ title }) => title);
    expect(passed).toEqual(expect.arrayContaining(["object_creation", "object_replacement", "check_remove_attribute"]));
  } finally {
    await server.stop();
  }
});

import { execFile } from "node:child_process";
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "@playwright/test";
import { Countersign, freePort } from "../support/countersign";
import { python } from "../support/peers";

test("generated input finds no 500, and no answer that differs from the OpenAPI document", async ({}, {
  outputDir,
}) => {
  test.setTimeout(process.env.LONG ? 3_600_000 : 600_000);
  const demo = new Countersign(await freePort(), { COUNTERSIGN_RATE_LIMIT: "off" });
  await demo.start("demo");
  const token = demo.token("admin@example.com");
  const words = [
    ["run", `${demo.url}/api/openapi.json`, "--url", `${demo.url}/api`, "--header", `Authorization: Bearer ${token}`],
    ["--checks", "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"],
    [
      "--phases",
      process.env.LONG ? "coverage,fuzzing" : "fuzzing",
      "--max-examples",
      process.env.LONG ? "50" : "8",
      "--seed",
      "1",
    ],
    [
      "--generation-database",
      "none",
      "--suppress-health-check",
      "all",
      "--no-shrink",
      "--no-color",
      "--warnings",
      "off",
    ],
    // The first four would make the server call generated addresses, and the last could end this very token.
    ["create_webhook", "update_webhook", "create_connector", "replace_connector", "revoke_token"].flatMap((id) => [
      "--exclude-operation-id",
      id,
    ]),
  ].flat();
  mkdirSync(outputDir, { recursive: true });
  const options = { cwd: outputDir, env: { PATH: process.env.PATH }, maxBuffer: 1 << 26 };
  const [failure, report] = await new Promise<[unknown, string]>((done) =>
    execFile(join(dirname(python), "schemathesis"), words, options, (error, out, log) => done([error, out + log])),
  );
  const me = await fetch(`${demo.url}/api/me`, { headers: { authorization: `Bearer ${token}` } });
  await demo.stop();
  expect(failure === null && me.ok, `${report}\n${demo.log.match(/.* ERROR .*/g)?.join("\n")}`).toBe(true);
  expect(Number(/(\d+) generated/.exec(report)?.[1])).toBeGreaterThan(500);
});

import { randomBytes } from "node:crypto";
import { expect } from "@playwright/test";
import { storeReleasedFile } from "../support/released-file";
import { test } from "../support/site";

test("a large file that release 0.1 encrypted whole still opens, and not once it is damaged", async ({ site }) => {
  const [{ postgres, replicas }, content] = [site, randomBytes(2_500_000)];
  const address = `${replicas[0].url}/api/files/${await storeReleasedFile(postgres, content)}`;
  const headers = { authorization: `Bearer ${replicas[0].token("admin@example.com")}` };
  expect(content.equals(Buffer.from(await (await fetch(address, { headers })).arrayBuffer()))).toBe(true);
  await postgres.query("UPDATE objects SET content = set_byte(content, 2400000, 255 - get_byte(content, 2400000))");
  expect((await fetch(address, { headers })).status).toBe(500);
});

import { statSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { built } from "../support/countersign";

test("the size of the program", () => {
  const megabytes = statSync(built).size / 1e6;
  console.log(`Release binary: ${megabytes.toFixed(1)} MB`);
  expect(megabytes).toBeLessThanOrEqual(70);
});

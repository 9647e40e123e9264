// What a requestor downloads, and how soon the form can be used on a slow line.

import { catalogItem, expect, hydrated, test } from "../support/fixtures";
import { report } from "./report";

const SLOW_LINE = { offline: false, latency: 150, downloadThroughput: 1_600_000 / 8, uploadThroughput: 750_000 / 8 };

test("the request form with a cold cache", async ({ demo, signIn, openPage }) => {
  const catalog = await signIn("Bo Lindqvist");
  const path = await catalogItem(catalog, "Finance reports access").getAttribute("href");
  const [usable, scripted]: [number[], number[]] = [[], []];
  let bytes = 0;
  for (let load = 0; load < 5; load++) {
    const page = await openPage({ storageState: await catalog.context().storageState() });
    const devTools = await page.context().newCDPSession(page);
    await devTools.send("Network.enable");
    await devTools.send("Network.emulateNetworkConditions", SLOW_LINE);
    await page.goto(demo.url + path, { waitUntil: "commit" });
    await page.getByLabel("Why is it needed?").fill("Typed early");
    await page.getByRole("button", { name: "Submit request" }).click({ trial: true });
    usable.push(await page.evaluate(() => performance.now()));
    await hydrated(page);
    scripted.push(await page.evaluate(() => performance.now()));
    await expect(page.getByLabel("Why is it needed?")).toHaveValue("Typed early");
    bytes = await page.evaluate(() =>
      (performance.getEntriesByType("resource") as PerformanceResourceTiming[])
        .filter(({ name }) => name.endsWith(".wasm"))
        .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
    );
  }
  console.log(`WASM that a requestor downloads: ${Math.round(bytes / 1000)} KB`);
  report("Request form filled in and ready to send", usable);
  report("Its scripts running", scripted);
  expect(bytes).toBeLessThan(600_000);
});

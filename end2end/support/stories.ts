// What a story of several days needs: a server of its own, a third party's SCIM server, and the gallery's workflows.

import { readFileSync } from "node:fs";
import { Countersign, freePort } from "./countersign";
import { test as base, expect } from "./fixtures";
import { ScimServer } from "./peers";

export const example = (name: string): unknown =>
  JSON.parse(readFileSync(`${import.meta.dirname}/../../examples/${name}.json`, "utf8"));

export const test = base.extend<{ own: Countersign; scim: ScimServer }>({
  // Its clock is moved, so no other test shares it.
  own: async ({}, use) => {
    const own = new Countersign(await freePort(), {
      COUNTERSIGN_OUTBOUND_ALLOW: "127.0.0.1",
      COUNTERSIGN_SESSION_IDLE: "90d",
      COUNTERSIGN_SESSION_MAX: "90d",
    });
    await own.start("demo");
    await use(own);
    await own.stop();
    expect(own.log).not.toMatch(/panicked| ERROR |scim-token/);
  },
  scim: async ({}, use) => {
    const scim = new ScimServer(await freePort());
    await scim.start();
    await use(scim);
    await scim.stop();
  },
});

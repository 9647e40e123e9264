// Searching a catalog of 2,000 items.

import { expect, managerApproves, test } from "../support/fixtures";
import { Client } from "./client";
import { percentile, report, timed } from "./report";
import { someWord } from "./sample";

const ITEMS = 2_000;
const SEARCHED = 30;
const REQUIRED_P95 = 30;

const words = (count: number): string[] => Array.from({ length: count }, someWord);

test("a catalog of 2,000 items", async ({ demo }) => {
  const admin = demo.api("admin@example.com");
  const names: string[] = [];
  for (let item = 0; item < ITEMS; item++) {
    const text = (): { name: string; description: string } => ({
      name: `${words(2).join(" ")} ${item}`,
      description: words(20).join(" "),
    });
    const { name, description } = text();
    const { id } = await admin("POST", "/workflows", {
      ...managerApproves(name, [{ name: "reason", type: "text" }]),
      description,
      topic: `Topic ${item % 40}`,
      keywords: words(5),
      submitters: item % 4 ? [] : ["group:buyers", "role:hr-partner"],
      translations: { de: text(), fr: text() },
    });
    await admin("POST", `/workflows/${id}/publish`);
    names.push(name);
  }

  // A buyer sees them all.
  const [http, token] = [new Client(demo.port), demo.token("owen.price@example.com")];
  const get = (path: string): Promise<string> => http.send(token, path);
  console.log(
    `The first search after publishing: ${(await timed(() => get("/api/request-catalog?q=a"))).toFixed(0)} ms`,
  );
  const ways: Record<string, (name: string) => string> = {
    "as it is spelled": (name) => name,
    "with a typo": (name) => `${name.slice(0, 2)}x${name.slice(3)}`,
  };
  for (const [way, spell] of Object.entries(ways)) {
    const [api, page]: [number[], number[]] = [[], []];
    for (let item = 0; item < SEARCHED; item++) {
      const typed = spell(names[item * 61] ?? "").replace(/ \d+$/, "");
      for (let length = 1; length <= typed.length; length++) {
        const query = typed.slice(0, length);
        api.push(await timed(() => get(`/api/request-catalog?q=${encodeURIComponent(query)}`)));
        page.push(await timed(() => http.send(token, "/fn/storefront", JSON.stringify({ query }))));
      }
      expect(await get(`/api/request-catalog?q=${encodeURIComponent(typed)}`), typed).toContain('"name"');
    }
    report(`Catalog search ${way}, each keystroke, by the API`, api);
    report(`Catalog search ${way}, each keystroke, by the page`, page);
    expect.soft(Math.max(percentile(api, 0.95), percentile(page, 0.95))).toBeLessThanOrEqual(REQUIRED_P95);
  }
  http.close();
});

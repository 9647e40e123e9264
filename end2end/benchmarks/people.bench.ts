// Importing 100,000 people, and searching among them.

import { expect, test } from "../support/fixtures";
import { report } from "./report";
import { nameOf } from "./sample";

const PEOPLE = 100_000;

test("100,000 people", async ({ demo }) => {
  const headers = { authorization: `Bearer ${demo.token("admin@example.com")}`, "content-type": "application/json" };
  const post = async (path: string, body: string): Promise<[unknown, number]> => {
    const start = performance.now();
    const text = await (await fetch(demo.url + path, { method: "POST", headers, body })).text();
    const took = performance.now() - start;
    return [JSON.parse(text), took];
  };
  // Each manager comes later in the file than their reports.
  const row = (n: number): string => {
    const manager = n === PEOPLE - 1 ? "" : `p${Math.min(PEOPLE - 1, Math.floor(n / 10) * 10 + 10)}@example.com`;
    return `p${n}@example.com,${nameOf(n)},Analyst,Unit ${n % 200},${manager},2024-03-01,+1 555 ${n},00${n},Oslo,C${n % 90}`;
  };
  const header = "email,name,title,department,manager email,start date,phone,employee id,location,cost center";
  const file = [header, ...Array.from({ length: PEOPLE }, (_, n) => row(n))].join("\n");
  for (const count of ["created", "unchanged"]) {
    const [answer, took] = await post("/api/users/import", file);
    expect((answer as Record<string, unknown>)[count]).toBe(PEOPLE);
    console.log(`Import, all ${count}: ${(took / 1000).toFixed(1)} s, peak ${demo.peakMegabytes} MB`);
  }

  const times: number[] = [];
  for (let person = 0; person < 50; person++) {
    const name = nameOf(person * 1_999)
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .toLowerCase();
    const typed = person % 2 ? name : (name.split(" ")[1] ?? "");
    for (let length = 1; length <= typed.length; length++) {
      const query = typed.slice(0, length);
      const [found, took] = await post("/fn/suggest_people", JSON.stringify({ among: "Directory", query }));
      expect((found as unknown[]).length, query).toBeGreaterThan(0);
      times.push(took);
    }
  }
  report("Picker search, each keystroke", times);
});

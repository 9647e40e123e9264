// Who was in a large group on some day, among years of history.

import { expect, test } from "@playwright/test";
import { ADMIN, Company, PEOPLE } from "./company";
import { percentile, report, timed } from "./report";

const [EVENTS, GROUPS, MEMBERS, YEARS] = [5_000_000, 1_000, 10_000, 5];

/** The group `large` has 10,000 members at any time, each for a year. The other grants last a month, all over the company. */
const HISTORY = `
  CREATE TEMPORARY TABLE numbered AS SELECT id, row_number() OVER () - 1 AS n FROM users WHERE email LIKE 'p%';
  CREATE TEMPORARY TABLE teams AS SELECT id, row_number() OVER () - 1 AS n FROM groups WHERE key LIKE 'team-%';
  INSERT INTO past_grants (group_id, user_id, origin, approvers, granted_at, ended_at)
  SELECT group_id, numbered.id, 'manual', '{}', start, start + lasts FROM (
    SELECT (SELECT id FROM groups WHERE key = 'large') AS group_id, i, interval '365 days' AS lasts,
      now() - (i / ${MEMBERS} + 1) * interval '365 days' AS start
    FROM generate_series(0, ${MEMBERS * YEARS - 1}) i
    UNION ALL SELECT teams.id, i, interval '30 days', now() - (30 + i % 1790) * interval '1 day'
    FROM generate_series(${MEMBERS * YEARS}, ${EVENTS / 2 - 1}) i JOIN teams ON n = i % ${GROUPS}
  ) made JOIN numbered ON n = i % ${PEOPLE} ORDER BY start;
  SET session_replication_role = replica;
  INSERT INTO events (id, at, subject_id, event) OVERRIDING SYSTEM VALUE
  SELECT nextval('events_id_seq'), at, user_id, jsonb_build_object('type', kind, 'group', group_id)
  FROM past_grants, LATERAL (VALUES ('member_added', granted_at), ('member_removed', ended_at)) both_ends (kind, at)`;

test("a group as of a date", async () => {
  test.setTimeout(1_800_000);
  const company = await Company.open();
  try {
    for (const key of ["large", ...Array.from({ length: GROUPS }, (_, n) => `team-${n}`)]) {
      await company.call(ADMIN, "/api/groups", { key });
    }
    await company.postgres.query(HISTORY);
    await company.settle();
    expect(await company.postgres.count("events")).toBeGreaterThanOrEqual(EVENTS);
    const ago = (days: number): string => new Date(Date.now() - days * 86_400_000).toISOString();
    const measure = async (what: string, path: (days: number) => string, holds: RegExp): Promise<number> => {
      const times = [];
      for (let days = 10; days < 1400; days += 50) {
        let answer = "";
        times.push(await timed(async () => (answer = await company.call(ADMIN, `/api${path(days)}`))));
        expect(answer).toMatch(holds);
      }
      report(what, times);
      return percentile(times, 0.95);
    };
    const history = (days: number): string => `?group=large&at=${ago(days)}`;
    const slowest = Math.max(
      await measure("Members as of a date", (days) => `/groups/large/members?at=${ago(days)}`, /"endedAt":"/),
      await measure("With their count", (days) => `/access-history${history(days)}`, /"count":10000\b/),
    );
    await measure(
      "Compared with a year before",
      (days) => `/access-history${history(days)}&since=${ago(days + 365)}`,
      /"count":20000\b/,
    );
    await measure("All as CSV", (days) => `/access-history/export${history(days)}`, /@example\.com/);
    expect(slowest).toBeLessThan(200);
  } finally {
    await company.close();
  }
});

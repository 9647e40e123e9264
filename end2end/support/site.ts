// Two replicas on one PostgreSQL, with a mail server, and a company that uses them.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { test as base, expect } from "@playwright/test";
import { Countersign, freePort, withoutSignIn } from "./countersign";
import { MailServer } from "./peers";
import { Postgres } from "./postgres";

export interface Site {
  postgres: Postgres;
  smtp: MailServer;
  replicas: [Countersign, Countersign];
}

interface Run {
  id: string;
  tasks: { id: string }[];
}

export const test = base.extend<{ site: Site }>({
  site: async ({}, use) => {
    const [postgres, smtp] = [new Postgres(await freePort()), new MailServer(await freePort(), "starttls")];
    await Promise.all([postgres.start(), smtp.start()]);
    const settings = {
      ...withoutSignIn(postgres.url(), smtp.url),
      SSL_CERT_FILE: smtp.certificate,
      COUNTERSIGN_DIGEST_HOUR: "0",
    };
    const replicas: Site["replicas"] = [
      new Countersign(await freePort(), settings),
      new Countersign(await freePort(), settings),
    ];
    await Promise.all(replicas.map((replica) => replica.start("serve")));
    await use({ postgres, smtp, replicas });
    await Promise.all(replicas.map((replica) => replica.stop()));
    await Promise.all([postgres.remove(), smtp.stop()]);
    expect(replicas.map(({ log }) => log).join()).not.toContain("panicked");
  },
});

/** Gives a function that takes one person's request to its approval, as a careful client would: again, until it is answered. */
export async function company({ replicas }: Site, size: number): Promise<(person: number) => Promise<string>> {
  const [first] = replicas;
  const admin = first.api("admin@example.com");
  const people = Array.from({ length: size }, (_, person) => `p${person}@example.com,maya@example.com`);
  const body = ["email,manager email", "maya@example.com,", "hana@example.com,", ...people].join("\n");
  const headers = (email: string): Record<string, string> => ({ authorization: `Bearer ${first.token(email)}` });
  expect(
    (await fetch(`${first.url}/api/users/import`, { method: "POST", headers: headers("admin@example.com"), body }))
      .status,
  ).toBe(200);
  await admin("POST", "/roles", { name: "hr", permissions: ["workflow:submit_on_behalf_of"] });
  await admin("PUT", `/users/${(await first.api("hana@example.com")("GET", "/me")).id}/roles/hr`);
  await admin("POST", "/groups", { key: "finance-reports" });
  const example = JSON.parse(readFileSync("../examples/finance-access.json", "utf8")) as object;
  const variables = [
    { name: "targetUser", type: "user" },
    { name: "reason", type: "text" },
  ];
  const workflow = await first.publish({ ...example, category: "user", subjectVariable: "targetUser", variables });
  const [hana, maya] = [headers("hana@example.com"), headers("maya@example.com")];

  let turn = 0;
  const insist = async (
    path: string,
    headers: Record<string, string>,
    body: unknown,
    statuses: number[],
  ): Promise<Run> => {
    for (; ; await sleep(50)) {
      const url = `${replicas[turn++ % 2]?.url}/api${path}`;
      const answer = await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => ({ status: 503, text: "" }));
      if (answer.status === 503) continue;
      expect(statuses, answer.text).toContain(answer.status);
      return JSON.parse(answer.text) as Run;
    }
  };
  return async (person) => {
    const submission = { variables: { targetUser: `p${person}@example.com`, reason: "Quarter-end" } };
    const run = await insist(
      `/request-catalog/${workflow}/submit`,
      { ...hana, "idempotency-key": `${person}` },
      submission,
      [201],
    );
    // A 409 means that an attempt whose answer was lost has counted.
    await insist(`/approvals/${run.tasks[0]?.id}/decide`, maya, { decision: "approve" }, [200, 409]);
    return run.id;
  };
}

// Runs the built program, and calls its API.

import { type ChildProcess, execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const built = process.env.COUNTERSIGN_BINARY ?? resolve(import.meta.dirname, "../../target/debug/countersign");

export type Api = <Answer = { id: string }>(method: string, path: string, body?: unknown) => Promise<Answer>;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** For `serve`, where nobody signs in with a browser. */
export function withoutSignIn(database: string, smtp: string): Record<string, string> {
  return {
    DATABASE_URL: database,
    SMTP_URL: smtp,
    SMTP_FROM: "requests@example.com",
    COUNTERSIGN_PUBLIC_URL: "https://requests.example.com",
    COUNTERSIGN_ENCRYPTION_KEY: "07".repeat(32),
    COUNTERSIGN_ADMIN_EMAILS: "admin@example.com",
    COUNTERSIGN_RATE_LIMIT: "off",
    OIDC_ISSUER: "https://idp.invalid",
    OIDC_CLIENT_ID: "unused",
    OIDC_CLIENT_SECRET: "unused",
  };
}

export class Countersign {
  log = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "countersign-"));
  private readonly environment: NodeJS.ProcessEnv;
  private process?: ChildProcess;

  constructor(
    readonly port: number,
    settings: Record<string, string> = {},
    private readonly binary = built,
  ) {
    this.environment = { PATH: process.env.PATH, COUNTERSIGN_DATA_DIR: this.folder, ...settings };
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  async start(command: "demo" | "serve"): Promise<void> {
    const child = spawn(this.binary, [command, "--port", String(this.port)], {
      env: this.environment,
      cwd: this.folder,
    });
    this.process = child;
    child.stderr.on("data", (chunk: Buffer) => (this.log += chunk.toString()));
    await new Promise((ready, failed) => {
      child.stdout.once("data", ready);
      child.once("exit", () => failed(new Error(this.log)));
    });
  }

  /** Gives its exit code. */
  async kill(signal: NodeJS.Signals): Promise<unknown> {
    return this.process?.kill(signal) ? (await once(this.process, "exit"))[0] : null;
  }

  async stop(): Promise<void> {
    await this.kill("SIGTERM");
    rmSync(this.folder, { recursive: true });
  }

  get pid(): number | undefined {
    return this.process?.pid;
  }

  /** Its largest resident size so far. */
  get peakMegabytes(): number {
    return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${this.pid}/status`, "utf8"))?.[1]) / 1024);
  }

  /** While the log is not read, its pipe fills up. */
  readLog(isRead: boolean): void {
    this.process?.stderr?.[isRead ? "resume" : "pause"]();
  }

  /** SIGSTOP and SIGCONT, as when a virtual machine is paused. */
  freeze(isFrozen: boolean): void {
    this.process?.kill(isFrozen ? "SIGSTOP" : "SIGCONT");
  }

  /** A second server with the same settings. */
  replica(port: number): Countersign {
    const { DATABASE_URL, ...others } = this.environment;
    if (!DATABASE_URL) throw new Error("Replicas need a database of their own.");
    return new Countersign(port, { ...others, DATABASE_URL, COUNTERSIGN_METRICS_ADDRESS: "" }, this.binary);
  }

  /** Another command, beside the server. Gives what it prints. */
  run(...words: string[]): string {
    return execFileSync(this.binary, words, { env: this.environment, encoding: "utf8", stdio: "pipe" }).trim();
  }

  /** With some settings changed. It does not block, since the peers that it calls live in this process. */
  doctor(changes: Record<string, string>): Promise<string> {
    const env = { ...this.environment, ...changes };
    return new Promise((done) =>
      execFile(this.binary, ["doctor"], { env }, (error, out) => done(`${out}exit ${error?.code ?? 0}`)),
    );
  }

  /** All of the private PostgreSQL, as SQL. */
  dump(): string {
    const server = ["--host", join(this.folder, "postgres/data"), "--port", "5432", "--username", "countersign"];
    return execFileSync("pg_dumpall", server, { encoding: "utf8", maxBuffer: 1 << 28 });
  }

  token(email: string): string {
    return this.run("token", "create", "--email", email);
  }

  api(email: string): Api {
    const token = this.token(email);
    return async <Answer>(method: string, path: string, body?: unknown): Promise<Answer> => {
      const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
      const response = await fetch(`${this.url}/api${path}`, { method, headers, body: JSON.stringify(body) });
      const text = await response.text();
      if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
      return JSON.parse(text || "null") as Answer;
    };
  }

  /** Only in the demo. */
  async moveClock(by: string): Promise<void> {
    const response = await fetch(`${this.url}/demo/clock?by=${by}`, { method: "POST" });
    if (!response.ok) throw new Error(await response.text());
  }

  /** Found by a search, since tests that share a server fill the list's first page. */
  async workflowId(name: string): Promise<string> {
    const path = `/workflows?q=${encodeURIComponent(name)}`;
    const { items } = await this.api("admin@example.com")<{ items: { id: string; name: string }[] }>("GET", path);
    const found = items.find((workflow) => workflow.name === name);
    if (!found) throw new Error(`There is no workflow "${name}".`);
    return found.id;
  }

  /** As the administrator. Gives the workflow's id. */
  async publish(definition: unknown): Promise<string> {
    const admin = this.api("admin@example.com");
    const { id } = await admin("POST", "/workflows", definition);
    await admin("POST", `/workflows/${id}/publish`);
    return id;
  }
}

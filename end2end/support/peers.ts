// Other people's programs, on loopback: an OIDC provider, and SMTP, S3 and SCIM servers.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { type Server, createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";

import { expect } from "@playwright/test";
import { type ParsedMail, simpleParser } from "mailparser";
import Provider from "oidc-provider";
import { SMTPServer } from "smtp-server";

/** One that has what requirements.txt lists. */
export const python = process.env.END2END_PYTHON ?? "python3";

/** Any login signs in as `<login>@example.com`, which is verified unless the login ends in "?". */
export class IdentityProvider {
  readonly client = { client_id: "countersign", client_secret: "s3cret+/ with:odd%characters" };
  tokenSeconds = 600;
  private server?: Server;

  constructor(
    private readonly port: number,
    private readonly redirectUri: string,
    /** Puts all claims in the ID token, with an upstream identity. */
    private readonly isProxy = false,
  ) {}

  get issuer(): string {
    return `http://localhost:${this.port}`;
  }

  /** Each start has a new signing key. */
  async start(): Promise<void> {
    const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
    const provider = new Provider(this.issuer, {
      clients: [
        {
          ...this.client,
          redirect_uris: [this.redirectUri],
          grant_types: ["authorization_code", "client_credentials"],
        },
      ],
      features: {
        clientCredentials: { enabled: true },
        resourceIndicators: {
          getResourceServerInfo: (_, audience) => ({ scope: "", audience, accessTokenFormat: "jwt" }),
        },
      },
      conformIdTokenClaims: !this.isProxy,
      jwks: { keys: [{ ...key, kid: randomUUID() }] },
      pkce: { required: () => true },
      cookies: { keys: [randomUUID()] },
      claims: { email: ["email", "email_verified"], profile: ["name", "idp", "idp_sub"] },
      ttl: {
        AccessToken: 600,
        ClientCredentials: () => this.tokenSeconds,
        Grant: 600,
        IdToken: 600,
        Interaction: 600,
        Session: 600,
      },
      findAccount: (_, sub) => ({
        accountId: sub,
        claims: () => {
          const login = sub.replace("?", "");
          return {
            sub,
            email: `${login}@example.com`,
            email_verified: login === sub,
            name: login.toUpperCase(),
            idp: "https://campus.invalid",
            idp_sub: `up-${login}`,
          };
        },
      }),
    });
    // Its sign-in page would fetch a font from the internet.
    provider.use(async (context, next) => {
      await next();
      if (typeof context.body === "string") context.body = context.body.replace(/@import url\(.*?\);/g, "");
    });
    const handle = provider.callback();
    this.server = createServer((request, response) => void handle(request, response)).listen(this.port, "127.0.0.1");
    await once(this.server, "listening");
  }

  /** A JWT for the client itself, as a program would get. */
  async accessToken(resource: string): Promise<string> {
    const body = new URLSearchParams({ ...this.client, grant_type: "client_credentials", resource });
    const response = await fetch(`${this.issuer}/token`, { method: "POST", body, headers: { connection: "close" } });
    if (!response.ok) throw new Error(await response.text());
    return ((await response.json()) as { access_token: string }).access_token;
  }

  async stop(): Promise<void> {
    if (!this.server) return;
    this.server.closeAllConnections();
    await once(this.server.close(), "close");
  }
}

export interface Received {
  recipients: string[];
  mail: ParsedMail;
  raw: Buffer;
}

/** Writes `key.pem` and `certificate.pem`, for localhost. */
export function makeCertificate(folder: string): void {
  const request =
    "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE";
  execFileSync("openssl", [...request.split(" "), "-keyout", "key.pem", "-out", "certificate.pem"], {
    cwd: folder,
    stdio: "ignore",
  });
}

/** Takes mail only over TLS and with a password, and refuses addresses that begin with `bounce@` for good. */
export class MailServer {
  readonly accepted: Received[] = [];
  readonly deferred: Received[] = [];
  /** How many of the next messages to answer with "try again later". */
  toDefer = 0;
  sendersToRefuse = 0;
  private readonly folder = mkdtempSync(join(tmpdir(), "smtp-"));
  readonly certificate = join(this.folder, "certificate.pem");
  private server?: SMTPServer;

  constructor(
    private readonly port: number,
    private readonly tls: "starttls" | "implicit",
  ) {}

  get url(): string {
    const address = `mailer:p%40ss@localhost:${this.port}`;
    return this.tls === "implicit" ? `smtps://${address}` : `smtp://${address}?tls=required`;
  }

  async start(): Promise<void> {
    const key = join(this.folder, "key.pem");
    if (!this.server) makeCertificate(this.folder);
    const refusal = (responseCode: number, message: string): Error =>
      Object.assign(new Error(message), { responseCode });
    this.server = new SMTPServer({
      secure: this.tls === "implicit",
      key: readFileSync(key),
      cert: readFileSync(this.certificate),
      disableReverseLookup: true,
      closeTimeout: 100,
      onAuth: ({ username, password }, session, done) =>
        session.secure && username === "mailer" && password === "p@ss"
          ? done(null, { user: username })
          : done(refusal(535, "No")),
      onMailFrom: (_, __, done) => done(this.sendersToRefuse-- > 0 ? refusal(550, "Over quota") : null),
      onRcptTo: ({ address }, _, done) => done(address.startsWith("bounce@") ? refusal(550, "No such mailbox") : null),
      onData: (stream, session, done) => {
        const recipients = session.envelope.rcptTo.map(({ address }) => address);
        const take = async (raw: Buffer): Promise<void> => {
          const mail = await simpleParser(raw);
          const defer = this.toDefer-- > 0;
          (defer ? this.deferred : this.accepted).push({ recipients, mail, raw });
          done(defer ? refusal(451, "Try again later") : null);
        };
        buffer(stream).then(take, done);
      },
    });
    // A client that goes away without saying goodbye is not the server's failure.
    this.server.on("error", () => {});
    await once(this.server.listen(this.port, "127.0.0.1"), "listening");
  }

  mailTo(address: string): ParsedMail[] {
    return this.accepted.filter(({ recipients }) => recipients.includes(address)).map(({ mail }) => mail);
  }

  /** Until it is started again. */
  async goAway(): Promise<void> {
    await new Promise<void>((closed) => this.server?.close(closed));
  }

  async stop(): Promise<void> {
    await this.goAway();
    rmSync(this.folder, { recursive: true });
  }
}

/** moto, with one bucket. */
export class S3Server {
  private process?: ChildProcess;

  constructor(private readonly port: number) {}

  private get endpoint(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  /** With keys, so that the client does not look for any elsewhere. */
  get settings(): Record<string, string> {
    return {
      COUNTERSIGN_S3_BUCKET: "forms/countersign",
      AWS_ENDPOINT: this.endpoint,
      AWS_ALLOW_HTTP: "true",
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
    };
  }

  async start(): Promise<void> {
    const child = spawn(python, ["-m", "moto.server", "--host", "127.0.0.1", "--port", String(this.port)]);
    this.process = child;
    let log = "";
    await new Promise<void>((ready, failed) => {
      child.stderr.on("data", (chunk: Buffer) => (log += chunk.toString()).includes("Running on") && ready());
      child.once("exit", () => failed(new Error(log)));
    });
    await this.call("PUT", "");
  }

  /** Every object in the bucket, by key. */
  async objects(): Promise<Map<string, Buffer>> {
    const found = new Map<string, Buffer>();
    for (const [, key = ""] of (await this.call("GET", "")).toString().matchAll(/<Key>(.*?)<\/Key>/g)) {
      found.set(key, await this.call("GET", `/${key}`));
    }
    return found;
  }

  private async call(method: string, path: string): Promise<Buffer> {
    // moto refuses anonymous reads, but does not check signatures.
    const authorization = "AWS4-HMAC-SHA256 Credential=test/20300101/us-east-1/s3/aws4_request";
    const response = await fetch(`${this.endpoint}/forms${path}`, { method, headers: { authorization } });
    if (!response.ok) throw new Error(await response.text());
    return Buffer.from(await response.arrayBuffer());
  }

  async stop(): Promise<void> {
    if (this.process?.kill()) await once(this.process, "exit");
  }
}

/** scim2-server, which keeps its resources in memory. */
export class ScimServer {
  readonly token = "scim-token";
  private process?: ChildProcess;

  constructor(private readonly port: number) {}

  get url(): string {
    return `http://127.0.0.1:${this.port}/v2`;
  }

  async start(): Promise<void> {
    const words = ["--hostname", "127.0.0.1", "--port", String(this.port), "--bearer-token", this.token];
    this.process = spawn(join(dirname(python), "scim2-server"), words, { stdio: "ignore" });
    await expect(() => this.call("GET", "/Users")).toPass();
  }

  async call<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.token}`, "content-type": "application/scim+json" };
    const response = await fetch(`${this.url}${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    return JSON.parse(text || "null") as Answer;
  }

  async stop(): Promise<void> {
    if (this.process?.kill()) await once(this.process, "exit");
  }
}

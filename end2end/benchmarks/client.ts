// HTTP/1.1 with keep-alive, and nothing more. The client shares the machine, and a library would take much of it.

import { type Socket, connect } from "node:net";

export class Client {
  private readonly idle: Socket[] = [];

  constructor(private readonly port: number) {}

  /** A POST if it has a body. Gives the answer's body, unless its status is a refusal. */
  send(token: string, path: string, body?: string): Promise<string> {
    let socket = this.idle.pop();
    while (socket?.destroyed) socket = this.idle.pop();
    const line = (socket ??= connect({ host: "127.0.0.1", port: this.port, noDelay: true }).setEncoding("latin1"));
    const headers = `host: localhost\r\nauthorization: Bearer ${token}\r\ncontent-length: ${Buffer.byteLength(body ?? "")}`;
    line.write(`${body ? "POST" : "GET"} ${path} HTTP/1.1\r\n${headers}\r\n\r\n${body ?? ""}`);
    return new Promise((answered, failed) => {
      let received = "";
      const read = (text: string): void => {
        received += text;
        const start = received.indexOf("\r\n\r\n") + 4;
        const length = /content-length: (\d+)/.exec(received.slice(0, start))?.[1];
        if (length ? received.length < start + Number(length) : !received.endsWith("\r\n0\r\n\r\n")) return;
        this.idle.push(line.off("data", read));
        if (received.startsWith("HTTP/1.1 2")) answered(received.slice(start));
        else failed(new Error(`${path}: ${received}`));
      };
      line.on("data", read);
    });
  }

  close(): void {
    for (const socket of this.idle) socket.destroy();
  }
}

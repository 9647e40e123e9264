// An SMTP server that only counts. One that parses mail would take much of the machine.

import { createServer } from "node:net";

const REPLIES: Record<string, string> = { EHLO: "250-sink\r\n250 PIPELINING\r\n", DATA: "354 Go on\r\n" };
const OK = "250 OK\r\n";

export class Sink {
  messages = 0;
  /** While set, it accepts connections and says nothing. */
  isHanging = false;
  onMessage?: (text: string) => void;
  readonly server = createServer({ noDelay: true }, (socket) => {
    let [unread, isInMessage] = ["", false];
    socket.on("error", () => socket.destroy());
    socket.setEncoding("latin1");
    if (!this.isHanging) socket.write("220 sink\r\n");
    socket.on("data", (text: string) => {
      unread += text;
      if (this.isHanging || !unread.endsWith(isInMessage ? "\r\n.\r\n" : "\r\n")) return;
      if (isInMessage) {
        this.messages++;
        this.onMessage?.(unread);
      }
      const verbs = isInMessage
        ? [""]
        : unread
            .trimEnd()
            .split("\r\n")
            .map((line) => line.slice(0, 4));
      [unread, isInMessage] = ["", verbs.at(-1) === "DATA"];
      socket.write(verbs.map((verb) => REPLIES[verb] ?? OK).join(""));
    });
  });
}

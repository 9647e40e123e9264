// An SMTP server that only counts. One that parses mail would take much of the machine.

import { createServer } from "node:net";

export class Sink {
  messages = 0;
  readonly server = createServer({ noDelay: true }, (socket) => {
    let [unread, isInMessage] = ["", false];
    socket.on("error", () => socket.destroy());
    socket.setEncoding("latin1").write("220 sink\r\n");
    socket.on("data", (text: string) => {
      unread += text;
      if (!unread.endsWith(isInMessage ? "\r\n.\r\n" : "\r\n")) return;
      if (isInMessage) this.messages++;
      isInMessage = !isInMessage && unread === "DATA\r\n";
      unread = "";
      socket.write(isInMessage ? "354 Go on\r\n" : "250 OK\r\n");
    });
  });
}

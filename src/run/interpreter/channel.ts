// Lines of text to and from an interpreter, over a loopback socket. Its standard streams belong to the model, which
// base R cannot redirect, and Windows cannot pass it further descriptors.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { LIMITS } from "../../core/messages/size-limits.js";

const LINE_END = 0x0a;

export interface Listener {
  connected(): void;
  received(line: string): void;
  /** A line has passed `LIMITS.answerBytes`. */
  overflowed(): void;
}

export class Channel {
  /** A connection's first line, which tells our interpreter from any other program on the machine. */
  private readonly token = randomUUID();
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly sockets = new Set<Socket>();
  private peer: Socket | undefined;

  constructor(private readonly listener: Listener) {}

  /** Gives the port and the token. It listens until it is closed, since an R model may close every connection. */
  async open(): Promise<string> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    // A connection that cannot be accepted ends the interpreter, which is noticed.
    this.server.on("error", () => {});
    return `${(this.server.address() as AddressInfo).port} ${this.token}`;
  }

  send(line: string): void {
    this.peer?.write(`${line}\n`);
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private accept(socket: Socket): void {
    let [pieces, length] = [[] as Buffer[], 0];
    this.sockets.add(socket);
    socket.on("error", () => {}).on("close", () => this.sockets.delete(socket));
    socket.on("data", (chunk: Buffer) => {
      for (let rest = chunk; rest.length > 0 && !socket.destroyed;) {
        const end = rest.indexOf(LINE_END);
        const piece = end < 0 ? rest : rest.subarray(0, end);
        rest = rest.subarray(piece.length + 1);
        pieces.push(piece);
        length += piece.length;
        if (length > (socket === this.peer ? LIMITS.answerBytes : this.token.length)) {
          socket.destroy();
          if (socket === this.peer) this.listener.overflowed();
        } else if (end >= 0) {
          const line = Buffer.concat(pieces).toString();
          [pieces, length] = [[], 0];
          this.take(socket, line);
        }
      }
    });
  }

  private take(socket: Socket, line: string): void {
    if (socket === this.peer) this.listener.received(line);
    else if (line !== this.token) socket.destroy();
    else {
      this.peer = socket;
      this.listener.connected();
    }
  }
}

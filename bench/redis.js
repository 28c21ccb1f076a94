// A throwaway redis-server on a loopback port, for tests and benchmarks.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function startRedis({ port, password, tls } = {}) {
  port ??= await freePort();
  const secure = tls && {
    port: 0,
    "tls-port": port,
    "tls-cert-file": tls.cert,
    "tls-key-file": tls.key,
    "tls-auth-clients": "no",
  };
  const settings = {
    bind: "127.0.0.1",
    port,
    save: "",
    dbfilename: `unsaved-${port}.rdb`,
    requirepass: password ?? "",
    ...secure,
  };
  const words = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const server = spawn("redis-server", words, { cwd: tmpdir(), stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(server, "close");
  let log = "";
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (chunk) => (log += chunk).includes("Ready to accept") && resolve());
    ended.then(() => reject(new Error(`redis-server did not start: ${log}`)), reject);
  });
  const stop = () => (server.kill("SIGKILL"), ended);
  return {
    port,
    address: `${tls ? "rediss" : "redis"}://127.0.0.1:${port}`,
    stop,
    signal: (name) => server.kill(name),
  };
}

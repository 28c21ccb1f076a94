import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { startRedis } from "../../bench/redis.js";
import { AWK_BOWL, bowlStudy, folderWith, main, start, testNeeding } from "../support.js";

const test = testNeeding("redis-server");
const files = (changes) => ({
  "study.yaml": bowlStudy({ batch: 4, ...changes }),
  "model.sh": `echo $3 >> calls; sleep 0.03; ${AWK_BOWL}`,
});

async function redis(...given) {
  const server = await startRedis(...given);
  onTestFinished(server.stop);
  return server;
}

test("a password and TLS work, and a wrong password is named without being shown", async () => {
  const folder = folderWith(files({ budget: 12 }));
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"];
  spawnSync(
    "openssl",
    ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "key", "-out", "cert", ...subject],
    { cwd: folder },
  );
  const { address } = await redis({
    password: "open sesame",
    tls: { cert: join(folder, "cert"), key: join(folder, "key") },
  });
  const command = (name, password) => {
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, "cert"), STILLPOINT_REDIS_PASSWORD: password };
    return start(process.execPath, [main, name, "study.yaml", "--queue", address], { cwd: folder, env });
  };
  const refused = await command("run", "guessed");
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Cannot reach Redis at 127.0.0.1.*WRONGPASS/),
  });
  expect(refused.stderr).not.toContain("guessed");
  const ended = await Promise.all(["run", "worker"].map((name) => command(name, "open sesame")));
  expect(ended.map(({ status }) => status)).toEqual([0, 0]);
});

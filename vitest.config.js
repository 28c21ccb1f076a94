import { dirname } from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Many tests wait on other processes.
    maxWorkers: 3,
    // A version manager's shim can take ten times as long to start as Python itself.
    env: { PATH: `${dirname(process.execPath)}:/usr/bin:${process.env.PATH}` },
    // Tests run the built package under plain Node, as users do.
    server: { deps: { external: [/\/dist\//] } },
  },
});

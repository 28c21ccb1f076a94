import { dirname } from "node:path";
import { configDefaults, defineConfig } from "vitest/config";

const SLOW = "test/**/*.slow.test.js";

// Long statistical checks are in files of their own, which only `--mode slow` runs.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "slow" ? SLOW : "test/**/*.test.js"],
    exclude: [...configDefaults.exclude, ...(mode === "slow" ? [] : [SLOW])],
    setupFiles: ["test/setup.js"],
    testTimeout: mode === "slow" ? 600_000 : 120_000,
    hookTimeout: mode === "slow" ? 600_000 : 120_000,
    // Many tests wait on other processes.
    maxWorkers: 3,
    // A version manager's shim can take ten times as long to start as Python itself.
    env: { PATH: `${dirname(process.execPath)}:/usr/bin:${process.env.PATH}` },
    // Tests run the built package under plain Node, as users do.
    server: { deps: { external: [/\/dist\//] } },
  },
}));

import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    // Generous, since no test is timed: the limit only ends a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // The source keeps no state that a test could spoil, and loading it for each file would cost a minute.
    isolate: false,
  },
});

import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These are policy tests, which lanwarden itself runs.
    exclude: ["test/policy/*.test.ts"],
    globalSetup: "test/lab/build.ts",
    // Most tests wait for real processes and timers, not for the processor.
    maxWorkers: 4,
    maxConcurrency: 3,
    testTimeout: 90_000,
    hookTimeout: 60_000,
  },
});

import { defineConfig } from "vitest/config";

const common = { maxConcurrency: 3, testTimeout: 120_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    globalSetup: "test/lab/build.ts",
    projects: [
      // test/policy holds policy tests, which lanwarden itself runs.
      {
        test: {
          ...common,
          name: "monitor",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{policy,cluster}/**"],
          maxWorkers: 3,
        },
      },
      // A cluster is a dozen processes with deadlines between them, so it has the machine to itself.
      {
        test: {
          ...common,
          name: "cluster",
          include: ["test/cluster/*.test.ts"],
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});

import { defineConfig } from "vitest/config";

const BUILT = ["test/cli/**/*.test.ts"];
const PACKED = ["test/package/**/*.test.ts"];

// A project's set-up runs only when one of its files does, so a test of the source never waits for the bundler.
export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: "source",
          include: ["test/**/*.test.ts"],
          exclude: [...BUILT, ...PACKED],
          globalSetup: "test/setup/source.ts",
        },
      },
      { extends: true, test: { name: "built", include: BUILT, globalSetup: "test/setup/built.ts" } },
      {
        extends: true,
        test: { name: "packed", include: PACKED, testTimeout: 400_000, globalSetup: "test/setup/packed.ts" },
      },
    ],
  },
});

import { defineConfig } from "vitest/config";

// Generous on purpose: a timeout only ends a hung test. Speed is measured in bench/.
const patience = { testTimeout: 120_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: "main", include: ["test/**/*.test.ts"], exclude: ["test/browser/**"], ...patience } },
      { test: { name: "browser", include: ["test/browser/**/*.test.ts"], ...patience } },
    ],
  },
});

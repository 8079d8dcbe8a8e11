import { defineConfig } from "vitest/config";

const timeouts = { testTimeout: 120_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: "unit",
          include: ["host-tests/**/*.test.js"],
          exclude: ["host-tests/recorded/**", "host-tests/long/**"],
          ...timeouts,
        },
      },
      { test: { name: "long", include: ["host-tests/long/**/*.test.js"], ...timeouts } },
      // These read recorded logs that belong to other people and are not in the repository.
      { test: { name: "recorded", include: ["host-tests/recorded/**/*.test.js"], ...timeouts } },
    ],
  },
});

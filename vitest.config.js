import { defineConfig } from "vitest/config";

const timeouts = { testTimeout: 120_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["host-tests/**/*.test.js"],
          exclude: ["host-tests/recorded/**"],
          ...timeouts,
        },
      },
      // These read recorded logs that belong to other people and are not in the repository.
      { test: { name: "recorded", include: ["host-tests/recorded/**/*.test.js"], ...timeouts } },
    ],
  },
});

// The compiler writes plain files, and `npx kalmite` in a checkout needs an executable one.
import { chmodSync } from "node:fs";
import { packagePath } from "../src/support/package-root.js";

chmodSync(packagePath("dist/src/cli/main.js"), 0o755);

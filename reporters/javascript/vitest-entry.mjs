// Vitest puts this file through the project's Vite plugins. What it requires is spared that.
import { createRequire } from "node:module";

export default createRequire(import.meta.url)("./vitest-reporter.cjs");

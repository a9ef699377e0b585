import { npmPackages } from "../provide.mjs";

/** It downloads no browser. The one test that needs a page uses Debian's Chromium. */
export function provide() {
  npmPackages("playwright", ["@playwright/test@1.66.1"]);
}

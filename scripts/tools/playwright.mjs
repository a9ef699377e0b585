import { npmPackages } from "../provide.mjs";

export const usedBy = ["causes/", "changes/", "playwright/", "javascript/", "debug/", "remote/"];

/** It downloads no browser. The one test that needs a page uses Debian's Chromium. */
export function provide() {
  npmPackages("playwright", ["@playwright/test@1.66.1"]);
  // From before a reporter could leave tests out.
  npmPackages("oldest-playwright", ["@playwright/test@1.45.3"]);
}

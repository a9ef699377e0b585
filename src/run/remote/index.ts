import type { Settings } from "../../adapters/settings.ts";
import { LocalSite, type SiteOptions } from "../local-site.ts";
import type { RunArgs, Site } from "../types.ts";

export interface SiteChoice {
  settings: Settings;
  /** The adapter's name. */
  adapter: string;
  args: RunArgs;
}

/** The machine that a run's arguments and the options choose. */
export function siteFor(_choice: SiteChoice, options: SiteOptions): Site {
  return new LocalSite(options);
}

import path from "node:path";
import type { Adapter, AdapterContext, AdapterDefinition } from "../../contract.ts";
import { builtWith } from "./built-with.ts";
import { PHP } from "./language.ts";
import { DEFAULT_NAME } from "./paths.ts";
import { planRuns } from "./plan.ts";
import { claimPhpFile, markedRoot } from "./project.ts";
import { relatedFiles } from "./related.ts";
import { PARSING, syntax } from "./syntax.ts";

function create(context: AdapterContext): Adapter {
  const roots = new Set<string>();
  return {
    configFiles: /^(composer\.json|phpunit.*\.xml(\.dist)?)$/,

    root: (dir) => markedRoot(context.files, dir),

    claim(file) {
      if (!/\.phpt?$/.test(file)) return { reason: "not a PHP file", foreign: true };
      return claimPhpFile(context, file).then((claim) => {
        if (claim.root && !claim.onlyOnRequest) roots.add(claim.root);
        return claim;
      });
    },

    async discover(source) {
      const phpt = source.path.endsWith(".phpt") ? path.basename(source.path) : undefined;
      const { onlyOnRequest } = await claimPhpFile(context, source.path);
      const doubtful = onlyOnRequest && !DEFAULT_NAME.test(source.path);
      return context.parse(source, phpt || doubtful ? { ...PARSING, settings: { phpt, doubtful } } : PARSING);
    },

    plan: (request) => planRuns(context, request, [...roots]),

    related: (file, root) => relatedFiles(context.files, file, root),

    builtWith: (root) => builtWith(context.files, root),
  };
}

export const phpunit: AdapterDefinition = {
  name: "phpunit",
  description: "PHPUnit.",
  languages: [PHP],
  syntax,
  create,
};

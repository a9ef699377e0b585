import type { Adapter, AdapterContext, AdapterDefinition } from "../../contract.ts";
import { type PhpunitMemory, planRuns } from "./plan.ts";
import { claimPhpFile, markedRoot } from "./project.ts";
import { relatedFiles } from "./related.ts";
import { syntax } from "./syntax.ts";

function create(context: AdapterContext): Adapter {
  const memory: PhpunitMemory = { roots: new Set(), strays: new Set() };
  return {
    configFiles: /^(composer\.json|phpunit\.(xml|dist\.xml|xml\.dist))$/,

    root: (dir) => markedRoot(context.files, dir),

    claim(file) {
      if (!file.endsWith(".php")) return { reason: "not a PHP file", foreign: true };
      return claimPhpFile(context, file).then((claim) => {
        if (claim.root) memory.roots.add(claim.root);
        if (claim.onlyOnRequest) memory.strays.add(file);
        return claim;
      });
    },

    discover: (source) => context.parse(source, { grammar: "php", query: "php/neotest-tests" }),

    plan: (request) => planRuns(context, request, memory),

    related: (file, root) => relatedFiles(context.files, file, root),
  };
}

export const phpunit: AdapterDefinition = { name: "phpunit", syntax, create };

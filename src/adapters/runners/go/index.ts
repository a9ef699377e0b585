import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { Outline } from "../../../tree/types.ts";
import type { Adapter, AdapterContext, AdapterDefinition, Source } from "../../contract.ts";
import { GoInputs } from "./inputs.ts";
import { GO } from "./language.ts";
import { GoModule, passedOver } from "./module.ts";
import { planRun } from "./plan.ts";
import { syntax } from "./syntax.ts";

function create(context: AdapterContext): Adapter {
  const { files } = context;
  const rootOf = (dir: string): string | undefined => {
    const marker = files.findUp(dir, ["go.mod"]);
    return marker && path.dirname(marker);
  };
  const discover = (source: Source): Promise<Outline> =>
    context.parse(source, { grammar: "go", query: "go/neotest-tests" });
  const known = { settings: new Map(), inputs: new GoInputs() };
  return {
    configFiles: /^go\.(mod|work)$/,

    root: rootOf,

    claim(file) {
      if (!file.endsWith(".go")) return { reason: "not a Go file", foreign: true };
      if (!file.endsWith("_test.go")) return { reason: "its name does not end in _test.go" };
      if (/^[._]/.test(path.basename(file))) return { reason: "Go ignores files that start with _ or a dot" };
      const root = rootOf(path.dirname(file));
      if (!root) return { reason: "there is no go.mod above it" };
      const reason = "its name ends in _test.go";
      const folder = passedOver(relativePosix(root, file));
      if (!folder) return { root, reason, onlyWithTests: true };
      return {
        root,
        reason: `${reason}, though Go passes over ${folder}`,
        onlyWithTests: true,
        onlyOnRequest: true,
      };
    },

    discover,

    plan: (request) => planRun(context, request, (file) => discover({ path: file, urgent: true }), known),

    related: async (file, root) => (file.endsWith(".go") ? new GoModule(files, root).related(file) : []),

    builtWith: (root) => new GoModule(files, root).builtWith(),
  };
}

export const go: AdapterDefinition = {
  name: "go",
  description: "go test.",
  languages: [GO],
  syntax,
  create,
};

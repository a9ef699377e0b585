import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import type { Adapter, AdapterContext, AdapterDefinition } from "../../contract.ts";
import { builtWith } from "./built-with.ts";
import { RUST } from "./language.ts";
import { type CargoPackage, type CargoTarget, packageAt, rootAt } from "./manifest.ts";
import { planRun } from "./plan.ts";
import { relatedFiles } from "./related.ts";
import { syntax } from "./syntax.ts";

function create(context: AdapterContext): Adapter {
  const { files } = context;
  return {
    configFiles: /^Cargo\.toml$/,

    updatesSnapshots: true,

    root: (dir) => rootAt(files, dir),

    claim(file) {
      if (!file.endsWith(".rs")) return { reason: "not a Rust file", foreign: true };
      const dir = path.dirname(file);
      const [root, owner] = [rootAt(files, dir), packageAt(files, dir)];
      if (!root) return { reason: "there is no Cargo.toml above it" };
      if (!owner) return { reason: "it is in a workspace, but in none of its packages" };
      const target = owner.targets.find((candidate) => isPartOfTest(file, candidate));
      if (target && ((target.file === file && !target.harness) || mayMakeTests(file)))
        return { root, reason: `it is in the test target ${target.name} of the package ${owner.name}` };
      return { root, reason: `it is a source of the package ${owner.name}`, onlyWithTests: true };
    },

    discover(source) {
      const docTests = hasDocTests(packageAt(files, path.dirname(source.path)), source.path);
      return context.parse(source, { grammar: "rust", query: "rust/neotest-tests", settings: { docTests } });
    },

    plan: (request) => planRun(context, request),

    related: async (file) => relatedFiles(files, file),

    builtWith: (root) => builtWith(files, root),
  };
}

function isPartOfTest(file: string, { kind, file: top }: CargoTarget): boolean {
  return kind === "test" && isWithin(file, path.basename(top) === "main.rs" ? path.dirname(top) : top);
}

/** A test target may hold nothing but calls of a macro. */
function mayMakeTests(file: string): boolean {
  return /^[\w:]+!/m.test(readText(file)?.replace(/^macro_rules!/gm, "") ?? "");
}

/**
 * Only a library's doc tests are run. The library is assumed to own the files of its folder that no other crate has.
 */
function hasDocTests(owner: CargoPackage | undefined, file: string): boolean {
  const library = owner?.targets.find(({ docTests }) => docTests);
  if (!library || !isWithin(file, path.dirname(library.file))) return false;
  return !owner?.targets.some((other) => {
    const folder = path.dirname(other.file);
    const apart = !isWithin(library.file, folder);
    return other.file !== library.file && (other.file === file || (apart && isWithin(file, folder)));
  });
}

export const cargo: AdapterDefinition = {
  name: "cargo",
  description: "cargo test and cargo-nextest.",
  languages: [RUST],
  options: {
    nextest: {
      types: ["boolean"],
      doc: "Use cargo-nextest. If absent, it is used where the project configures it.",
    },
  },
  syntax,
  create,
};

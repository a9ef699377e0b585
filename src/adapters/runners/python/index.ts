import path from "node:path";
import { digest } from "../../../base/atomic-file.ts";
import { readText } from "../../../base/project-files.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { hasPositions } from "../../../tree/packing.ts";
import type { Outline } from "../../../tree/types.ts";
import type { Adapter, AdapterContext, AdapterDefinition } from "../../contract.ts";
import type { PythonSettings } from "./definitions.ts";
import { listFiles } from "./file-list.ts";
import { relatedFiles } from "./imports.ts";
import { withInherited } from "./inheritance.ts";
import { PYTHON } from "./language.ts";
import { hasMixinTests } from "./listing.ts";
import { matchesPath } from "./patterns.ts";
import { type PythonMemory, planRun } from "./plan.ts";
import {
  claimIn,
  LAUNCHERS,
  markedRoot,
  moduleName,
  packageBase,
  projectAt,
  ROOT_MARKERS,
  rootOf,
} from "./project.ts";
import { RECIPE_FILES } from "./recipes.ts";
import { PARSE, syntax } from "./syntax.ts";

/** Python, and the kinds of text that `--doctest-glob` is used for. */
const CANDIDATE = /\.(py|txt|rst|md|doctest)$/;
/** uv and pyenv read these before Python starts, where no reporter can see it. */
const INTERPRETER_FILES = ["uv.lock", "uv.toml", ".python-version"];
const CONFIG_FILES = new RegExp(
  `^(${[...ROOT_MARKERS, ...RECIPE_FILES, ...LAUNCHERS, ...INTERPRETER_FILES, "conftest.py", "__init__.py"].map(escapeRegExp).join("|")})$`,
);

function create(context: AdapterContext): Adapter {
  const { files } = context;
  const memory: PythonMemory = { roots: new Set(), environments: new Map() };
  return {
    configFiles: CONFIG_FILES,
    updatesSnapshots: true,
    traces: true,
    runsUnsaved: true,

    root: (dir) => markedRoot(files, dir),

    claim(file) {
      if (!CANDIDATE.test(file)) return { reason: "not a Python file", foreign: true };
      const dir = path.dirname(file);
      const root = files.memo(`python\0root\0${dir}`, () => rootOf(context, dir));
      return projectAt(context, root).then((project) => {
        const claim = claimIn(project, files, file);
        if (claim.root && !claim.onlyOnRequest) memory.roots.add(root);
        return claim;
      });
    },

    async discover(source, root) {
      if (!source.path.endsWith(".py")) return doctestFile(source.path, source.text);
      const { runner, config, doctestModules } = await projectAt(context, root);
      const plain = runner === "pytest" || runner === "auto";
      const settings: PythonSettings = plain ? { classes: config.classes, functions: config.functions } : {};
      if (doctestModules)
        settings.doctestModule = moduleName(packageBase(files, path.dirname(source.path)), source.path);
      const parsed = await context.parse(source, { ...PARSE, settings });
      const outline = await withInherited(context, source, root, parsed, settings);
      const plausible =
        matchesPath(source.path, ["*test*", ...config.files]) ||
        hasPositions(outline) ||
        hasMixinTests(outline);
      if (!plausible) outline.unlisted = undefined;
      outline.problem ??= config.problem;
      return outline;
    },

    listFiles: (request) => listFiles(context, request, memory),

    async collect(request) {
      const instances = await context.option(request.root, "instances");
      if (instances !== "marked" && instances !== "always") return undefined;
      const { runner } = await projectAt(context, request.root);
      const targets = request.targets.filter(
        (file) => instances === "always" || readText(file.path)?.includes("parametrize"),
      );
      if (targets.length === 0 || runner === "unittest" || runner === "django") return undefined;
      const [spec] = await planRun(context, { ...request, targets }, memory, ["--collect-only", "-qq"]);
      return spec && { ...spec, targets, fallback: undefined };
    },

    plan: (request) => planRun(context, request, memory),

    related: async (file, root) => relatedFiles(files, file, root),
  };
}

/** pytest makes one test of a whole text file. */
function doctestFile(file: string, text: string = readText(file) ?? ""): Outline {
  const lineCount = text.trimEnd().split("\n").length;
  return {
    positions: [{ type: "test", name: path.basename(file), range: [0, 0, lineCount - 1, 0] }],
    lineCount,
    hash: digest(text),
  };
}

export const python: AdapterDefinition = {
  name: "python",
  description: "pytest, unittest and Django.",
  languages: [PYTHON],
  options: {
    command: false,
    runner: {
      types: ["string", "function"],
      doc: "Detected if absent.",
      values: ["pytest", "unittest", "django"],
    },
    python: { types: ["list", "string", "function"], doc: "The interpreter. Detected if absent." },
    instances: {
      types: ["string"],
      doc: "When parametrized cases are found.",
      default: "run",
      values: ["run", "marked", "always"],
    },
  },
  syntax,
  create,
};

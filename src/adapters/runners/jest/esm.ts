import { filesOf } from "../../../tree/navigate.ts";
import { manifestAt, objectOf, UNKNOWN_KEYS } from "../../families/javascript/manifest.ts";
import type { PlannerInput } from "../../families/javascript/plan.ts";

const ESM_FLAG = "--experimental-vm-modules";
const BABEL_CONFIGS = ["js", "cjs", "mjs", "json"].flatMap((ending) => [
  `babel.config.${ending}`,
  `.babelrc.${ending}`,
]);

/** Jest loads ES modules only under a flag, which would break a project that compiles them to CommonJS. */
export async function esmEnvironment({
  context,
  request,
  projectTargets,
  launch,
}: PlannerInput): Promise<Record<string, string>> {
  const { files } = context;
  const {
    root,
    config: { values },
  } = projectTargets.project;
  const manifest = manifestAt(files, root);
  const asked = values.extensionsToTreatAsEsm;
  const hasBabel = Boolean(manifest.babel ?? files.findUp(root, [".babelrc", ...BABEL_CONFIGS]));
  // Where the config is computed, a script that needs the flag has it.
  const unknown = UNKNOWN_KEYS in values && projectTargets.project.invocation !== undefined;
  const compiles =
    "transform" in values
      ? values.transform === null || Object.keys(objectOf(values.transform)).length > 0
      : "preset" in values || hasBabel || unknown;
  const hasModules =
    manifest.type === "module" ||
    projectTargets.targets.flatMap((target) => filesOf(target)).some((file) => file.path.endsWith(".mjs"));
  if (!asked && (compiles || !hasModules)) return {};
  const present = launch.env.NODE_OPTIONS ?? (await request.machine.environment()).NODE_OPTIONS ?? "";
  return present.includes(ESM_FLAG) ? {} : { NODE_OPTIONS: `${present} ${ESM_FLAG}`.trim() };
}

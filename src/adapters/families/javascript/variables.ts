import path from "node:path";
import type { AdapterContext, LaunchRequest } from "../../contract.ts";
import type { Invocation } from "./invocations.ts";
import { manifestAt } from "./manifest.ts";
import { foldersInRepository } from "./projects.ts";
import { expand } from "./scripts.ts";

/** The variables that a script sets, and what fills them into its words. */
export async function variablesOf(
  context: AdapterContext,
  { root, machine, report }: LaunchRequest,
  script?: Invocation,
): Promise<{ env: Record<string, string>; fill(words: string[]): string[] }> {
  if (!script) return { env: {}, fill: (words) => words };
  const inherited = await machine.environment();
  const outer = { ...inherited, PWD: script.cwd, INIT_CWD: root };
  const { name, version } = manifestAt(context.files, root);
  const programs = foldersInRepository(context, root)
    .filter((dir) => context.files.list(dir).has("package.json"))
    .map((dir) => path.join(dir, "node_modules", ".bin"));
  // What a package manager gives to every script, as far as tests are known to use it.
  const env: Record<string, string> = {
    ...(inherited.PATH && {
      PATH: [...programs, inherited.PATH].join(machine.remote ? ":" : path.delimiter),
    }),
    ...(typeof name === "string" && { npm_package_name: name }),
    ...(typeof version === "string" && { npm_package_version: version }),
    npm_lifecycle_event: script.script,
  };
  const fill = (words: string[]): string[] =>
    words.flatMap((word) => {
      const value = expand(word, { ...outer, ...env });
      if (value === undefined) {
        report.warnOnce(
          `The script ${script.script} has a shell compute a value, which is left out. Give it in the option env or args.`,
        );
      }
      return value ?? [];
    });
  for (const [key, word] of script.env) for (const value of fill([word])) env[key] = value;
  return { env, fill };
}

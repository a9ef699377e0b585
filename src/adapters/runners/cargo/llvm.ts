import path from "node:path";
import type { Machine } from "../../contract.ts";
import type { CargoTool } from "./tool.ts";

/** By the variables that name them. */
export type LlvmTools = Record<"LLVM_COV" | "LLVM_PROFDATA", string>;

/** The tools that read this compiler's profiles, whose format changes with LLVM's version; or what to install. */
export async function findLlvm(
  machine: Machine,
  cargo: CargoTool,
  env: Readonly<Record<string, string | undefined>>,
): Promise<LlvmTools | string> {
  const { command, ...place } = cargo.command([]);
  const ask = async (...words: string[]): Promise<string> =>
    (await machine.exec({ ...place, command: words }).catch(() => undefined))?.stdout ?? "";
  // What chooses Cargo's toolchain, such as `+nightly`, chooses the compiler's too.
  const at = command.findLastIndex((word) => path.basename(word) === "cargo");
  const sibling = command[at]?.replace(/cargo$/, "rustc");
  const rustc = env.RUSTC || !sibling ? [env.RUSTC || "rustc"] : command.with(at, sibling);
  const [about, libraries] = await Promise.all([
    ask(...rustc, "-vV"),
    ask(...rustc, "--print=target-libdir"),
  ]);
  const major = /^LLVM version: (\d+)/m.exec(about)?.[1];
  const find = async (name: string, given: string | undefined): Promise<string | undefined> => {
    if (given) return machine.which([given]);
    const matching = await machine.which([path.join(libraries.trim(), "../bin", name), `${name}-${major}`]);
    const plain = matching ? undefined : await machine.which([name]);
    return plain && (await ask(plain, "--version")).includes(`version ${major}.`) ? plain : matching;
  };
  const [LLVM_COV, LLVM_PROFDATA] = await Promise.all([
    find("llvm-cov", env.LLVM_COV),
    find("llvm-profdata", env.LLVM_PROFDATA),
  ]);
  if (LLVM_COV && LLVM_PROFDATA) return { LLVM_COV, LLVM_PROFDATA };
  const variable = LLVM_COV ? "LLVM_PROFDATA" : "LLVM_COV";
  const version = major ? `LLVM ${major}` : "rustc's LLVM";
  const cause = env[variable]
    ? `${variable} names ${env[variable]}, which is not a program`
    : `llvm-cov and llvm-profdata of ${version} were not found`;
  return (
    `The tests run without coverage: ${cause}. Run \`rustup component add llvm-tools\`, ` +
    `or install ${version} and set LLVM_COV and LLVM_PROFDATA.`
  );
}

import { closeSync, openSync, readSync } from "node:fs";
import path from "node:path";
import type { Environment } from "../../types.ts";
import { findProgram } from "../programs.ts";

const HEAD_BYTES = 1024;
const MAX_SCRIPTS = 4;
/** A script that only hands its arguments to a fixed path, which may be relative to its own folder. */
const FORWARDER =
  /^#!.*\bb?a?sh\n+exec "?(?:(\$\{0%\/\*\}|\$\(dirname "\$0"\))\/|(?=\/))([\w./@+-]+)"? "\$@"\n*$/;

/**
 * The files that starting a program goes through, with the binary last. Undefined if a script on the way does more
 * than forward its arguments: a version manager's shim, for example, reads the project's files each time to choose
 * what to start.
 */
export function pathToBinary(program: string, cwd: string, env: Environment): string[] | undefined {
  const files: string[] = [];
  for (let file = findProgram(program, cwd, env); file && files.push(file) <= MAX_SCRIPTS; ) {
    const head = headOf(file);
    if (head === undefined) return undefined;
    if (head.includes("\0") && !head.startsWith("#!")) return files;
    const [, relative, target] = FORWARDER.exec(head) ?? [];
    // Not `path.join`, which would take `..` back across a link.
    file = target && (relative ? `${path.dirname(file)}/${target}` : target);
  }
  return undefined;
}

function headOf(file: string): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    const head = Buffer.alloc(HEAD_BYTES);
    return head.toString("latin1", 0, readSync(descriptor, head));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

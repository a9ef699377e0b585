import { stripVTControlCharacters } from "node:util";

export interface CompileError {
  path: string;
  /** Zero-based. */
  line: number;
  message: string;
}

const FILE = String.raw`((?:\/|[A-Za-z]:[\\/]).*?\.(?:java|kt))`;
const FORMS = [
  // javac through Maven
  String.raw`^\[ERROR\] ${FILE}:\[(\d+)(?:,\d+)?\] (?:error: )?(.*)`,
  // kotlinc through either, in its older and newer forms
  String.raw`^(?:\[ERROR\]|e:) (?:file:\/\/)?${FILE}:(?: \()?(\d+)(?::\d+|, \d+\)):? (.*)`,
  // javac through Gradle, which may follow a task's name on the same line
  String.raw`^(?::[\w:.-]+)?${FILE}:(\d+): (?!warning)(?:error: )?(.*)`,
];
const DETAIL = /^(?:\[ERROR\])?\s+((?:symbol|location|required|found|reason):.*)/;
const MAX_ERRORS = 200;

/** Collects the compilers' errors from a build's output. */
export class CompileErrors {
  private readonly forms = FORMS.map((form) => new RegExp(form));
  private readonly found = new Map<string, CompileError>();
  private last?: CompileError;

  get all(): CompileError[] {
    return [...this.found.values()];
  }

  read(coloured: string): void {
    const line = stripVTControlCharacters(coloured);
    const detail = DETAIL.exec(line)?.[1];
    if (detail && this.last) this.last.message += `\n${detail}`;
    if (line.trim() === "" || /^(\[INFO\]|FAILURE)/.test(line)) this.last = undefined;
    const [, file, row, message = ""] = this.forms.map((form) => form.exec(line)).find(Boolean) ?? [];
    if (!file) return;
    const path = (line.includes("file://") ? decoded(file) : file).replace(/^\/(?=[A-Za-z]:)/, "");
    // Maven lists the errors again in its summary.
    const key = `${path}:${row}:${message}`;
    this.last = undefined;
    if (this.found.has(key) || this.found.size >= MAX_ERRORS) return;
    this.last = { path, line: Number(row) - 1, message };
    this.found.set(key, this.last);
  }
}

function decoded(file: string): string {
  try {
    return decodeURIComponent(file);
  } catch {
    return file;
  }
}

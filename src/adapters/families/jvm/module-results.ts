import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { fileOf, filesOf } from "../../../tree/navigate.ts";
import type { Position, TestError } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { JUnitCase } from "../../shared/junit.ts";
import type { CompileError } from "./compile-errors.ts";
import { errorOf, withoutRunnerFrames } from "./faults.ts";
import { Placement } from "./placement.ts";

export type CaseOutcome = Pick<JUnitCase, "status" | "durationMs" | "faults" | "reruns" | "output">;

/** Records what one module, or one Gradle task, says of its share of the targets. */
export class ModuleResults {
  readonly placement: Placement;
  /** Whether any of its tests ran, which shows that it compiled. */
  ran = false;
  private readonly failed = new Set<Position>();
  private readonly faults: TestError[] = [];
  private readonly files: Position[];

  constructor(
    private readonly report: Report,
    private readonly targets: readonly Position[],
    private readonly sources: { files: ProjectFiles; roots: string[] },
  ) {
    this.files = [...new Set(targets.flatMap((target) => filesOf(target)))];
    this.placement = new Placement(report, this.files);
  }

  /** Records a case of a report, at `position` if that is known already. */
  add(found: JUnitCase, position: Position | undefined = this.placement.place(found)): void {
    this.ran = true;
    if (position) this.record(position, found);
    else if (found.status === "failed") {
      const cause = found.faults[0]?.text || found.faults[0]?.message || "";
      this.fail([
        { message: `${found.className}.${found.name} failed, and has no place in the tree.\n${cause}` },
      ]);
    }
  }

  record(position: Position, { status, durationMs, faults, reruns, output }: CaseOutcome): void {
    this.ran = true;
    const failed = status === "failed";
    // A repeat is a rerun, which has the last word, unless it is one of several cases that share a name.
    const sharesName =
      position.type !== "test" ||
      /[^\d[\]]/.test(String(position.data?.case ?? "")) ||
      !position.data?.method;
    if (!failed && sharesName && this.failed.has(position)) return;
    if (failed) this.failed.add(position);
    const { files, roots } = this.sources;
    const findSource = (relative: string): string | undefined =>
      roots.map((root) => path.join(root, relative)).find((candidate) => files.exists(candidate));
    const texts = [
      output.replace(/\n$/, ""),
      ...faults.map(({ text, message }) => withoutRunnerFrames(text) || message),
      ...reruns.map(
        ({ text, message }) => `Another attempt failed:\n${withoutRunnerFrames(text) || message}`,
      ),
    ];
    this.report.result(position, {
      status,
      durationMs,
      errored: failed && position.type === "namespace",
      errors: failed ? faults.map((fault) => errorOf(position, fault, findSource)) : undefined,
      output: texts.filter(Boolean).join("\n"),
    });
  }

  /** Puts each error on its file if that is among the targets, and otherwise on all that it kept from running. */
  failToCompile(errors: CompileError[]): void {
    const real = errors.map((error) => ({ ...error, path: realPath(error.path) }));
    const culprits = this.files.filter((file) => real.some((error) => error.path === file.path));
    for (const file of culprits) {
      const own = real
        .filter((error) => error.path === file.path)
        .map(({ line, message }) => ({ line, message }));
      this.report.result(file, { status: "failed", errored: true, errors: own });
    }
    if (culprits.length > 0) return;
    this.fail(
      real.map(({ path: file, line, message }) => ({
        message: `${path.basename(file)}:${line + 1}: ${message}`,
        frames: [{ path: file, line }],
      })),
    );
  }

  /** A fault that is no one test's goes on the targets' files and folders. */
  fail(errors: TestError[]): void {
    this.faults.push(...errors);
    for (const container of new Set(this.targets.map((target) => fileOf(target) ?? target))) {
      this.report.result(container, { status: "failed", errored: true, errors: this.faults });
    }
  }
}

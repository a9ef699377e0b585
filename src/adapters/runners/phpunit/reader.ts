import { lineage } from "../../../tree/navigate.ts";
import type { Frame, Position } from "../../../tree/types.ts";
import { type Exit, FILTERED_OUT, type ProcessRequest, type Report, UserError } from "../../contract.ts";
import type { RunnerEvent, TestAddress } from "../../events.ts";
import { record } from "../../shared/record.ts";
import { countsIn } from "./counts.ts";
import type { ExtraTest } from "./selection.ts";

/** How PHPUnit 10 and later show what a test file throws while it loads. */
const CRASH = /^Message: +([\s\S]*?)\nLocation: (.+):(\d+)$/m;

/** Places the events of reporters/phpunit in the tree. */
export class PhpunitReader {
  private readonly targets: Set<Position>;
  private refusal?: string;
  private anyEvent = false;
  private readonly surplus = { errors: 0, tests: 0 };

  constructor(
    private readonly request: ProcessRequest,
    private readonly extras: ExtraTest[],
  ) {
    this.targets = new Set(request.targets);
  }

  onEvent = (event: RunnerEvent): unknown => {
    this.anyEvent = true;
    if (event.event === "error") {
      if (event.detail) this.fault(event.message, event.detail as unknown as Frame);
      else this.refusal = event.message;
      return;
    }
    const { report } = this.request;
    const position = placeTest(report, event);
    if (event.event === "result") {
      // When a class cannot be set up, PHPUnit may skip even the tests that the filter left out.
      if (event.status === "skipped" && !this.wasAskedFor(position, event)) {
        report.interrupted(position);
        this.surplus.tests++;
        return FILTERED_OUT;
      }
      const failures = (event.errors ?? []).filter(({ severity }) => severity === undefined).length;
      this.surplus.errors += Math.max(0, failures - 1);
    }
    return record(report, position, event);
  };

  onExit = ({ code, tail }: Exit): void => {
    if (this.refusal) throw new UserError(this.refusal);
    const counts = countsIn(tail, this.surplus);
    if (counts) this.request.report.finished(counts);
    if (code === 0 || this.anyEvent) return;
    const [, message, path, line] = CRASH.exec(tail) ?? [];
    if (message && path) this.fault(message, { path, line: Number(line) - 1 });
  };

  private fault(message: string, frame: Frame): void {
    const { report } = this.request;
    const file = report.position(frame.path);
    if (file) {
      report.result(file, { status: "failed", errored: true, errors: [{ message, frames: [frame] }] });
    } else {
      this.request.report.fault({
        message,
        frames: [frame],
      });
    }
  }

  private wasAskedFor(position: Position, { names, detail }: TestAddress): boolean {
    return (
      lineage(position).some((step) => this.targets.has(step)) ||
      this.extras.some((extra) => extra.class === detail?.class && (extra.method ?? names[1]) === names[1])
    );
  }
}

export function placeTest(report: Report, { file, names, detail }: TestAddress): Position {
  const known = file ? report.file(file) : undefined;
  const dataSet = typeof detail?.dataSet === "string" ? [detail.dataSet] : [];
  // A .phpt file is one test, which has no class.
  if (!known || !detail) return report.place({ file: file || undefined, names: [...names, ...dataSet] });
  const [owner = "", method] = names;
  const parsed = known.children.find(({ range, data }) => range && data?.class === detail.class);
  const group =
    parsed ?? report.child(known, { type: "namespace", name: owner, data: { class: detail.class } });
  if (method === undefined) return group;
  const test = report.child(group, { type: "test", name: method });
  return report.place({ under: test, names: dataSet, data: { bytes: detail.bytes } });
}

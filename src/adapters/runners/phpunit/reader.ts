import { lineage } from "../../../tree/navigate.ts";
import type { Frame, Position } from "../../../tree/types.ts";
import { type Exit, FILTERED_OUT, type RunRequest, UserError } from "../../contract.ts";
import type { RunnerEvent, TestAddress } from "../../events.ts";
import { record } from "../../shared/record.ts";

/** How PHPUnit 10 and later show what a test file throws while it loads. */
const CRASH = /^Message: +([\s\S]*?)\nLocation: (.+):(\d+)$/m;

/** Places the events of reporters/phpunit in the tree. */
export class PhpunitReader {
  private readonly targets: Set<Position>;
  private refusal?: string;
  private anyEvent = false;

  constructor(private readonly request: RunRequest) {
    this.targets = new Set(request.targets);
  }

  onEvent = (event: RunnerEvent): unknown => {
    this.anyEvent = true;
    if (event.event === "error") {
      if (event.detail) this.fault(event.message, event.detail as unknown as Frame);
      else this.refusal = event.message;
      return;
    }
    const position = this.place(event);
    if (!position) return;
    // When a class cannot be set up, PHPUnit may skip even the tests that the filter left out.
    const asked = lineage(position).some((step) => this.targets.has(step));
    if (!asked && !(event.event === "result" && event.status === "failed")) return FILTERED_OUT;
    return record(this.request.report, position, event);
  };

  onExit = ({ code, tail }: Exit): void => {
    if (this.refusal) throw new UserError(this.refusal);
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
        message: `${message} (${frame.path}:${frame.line + 1})`,
        frames: [frame],
      });
    }
  }

  private place({ file, names: [owner = "", method], detail }: TestAddress): Position | undefined {
    const { report } = this.request;
    let position = report.file(file);
    if (!position) return undefined;
    // A .phpt file is one test.
    if (!detail) return report.child(position, { type: "test", name: owner });
    const parsed = position.children.find(({ range, data }) => range && data?.class === detail.class);
    position =
      parsed ?? report.child(position, { type: "namespace", name: owner, data: { class: detail.class } });
    if (method === undefined) return position;
    position = report.child(position, { type: "test", name: method });
    if (typeof detail.dataSet !== "string") return position;
    return report.child(position, { type: "test", name: detail.dataSet, data: { bytes: detail.bytes } });
  }
}

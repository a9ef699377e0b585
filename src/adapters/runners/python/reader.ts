import type { Draft, Position, TestError } from "../../../tree/types.ts";
import { type Exit, type Report, UserError } from "../../contract.ts";
import { outcomeOf, type RunnerEvent, type TestAddress } from "../../events.ts";

const PYTEST_USAGE_ERROR = 4;

/** Places the events of reporters/python in the tree. */
export class PythonReader {
  /** Why the reporter cannot work with this runner. */
  hookFault?: string;
  heard = false;
  private refusal?: string;
  private anyResult = false;

  constructor(private readonly report: Report) {}

  onEvent = (event: RunnerEvent): void => {
    this.heard = true;
    if (event.event === "error" && event.detail?.errors) {
      for (const error of event.detail.errors as unknown as TestError[]) this.report.fault(error);
      this.anyResult = true;
      return;
    }
    if (event.event === "error") {
      this.refusal = event.message;
      if (event.detail?.hook) this.hookFault = event.message;
      return;
    }
    const position = this.place(event);
    if (event.event === "start") this.report.started(position);
    if (event.event === "result") this.report.result(position, outcomeOf(event));
    this.anyResult ||= event.event === "result";
  };

  onExit = ({ code, tail }: Exit): void => {
    if (this.refusal) throw new UserError(this.refusal);
    // A broken conftest.py is the project's failure; any other usage error means that nothing was tried.
    if (code !== PYTEST_USAGE_ERROR || this.anyResult || tail.includes("while loading conftest")) return;
    const said = tail.split("\n").filter((line) => /error|^\(no /i.test(line));
    throw new UserError(`pytest ran nothing:\n${said.join("\n") || tail}\n:Neotest why shows the command.`);
  };

  place = ({ file, names, line, detail = {} }: TestAddress): Position => {
    const origins = (detail.origins ?? []) as string[];
    let position = file ? (this.report.position(file) ?? this.report.file(file)) : undefined;
    if (!position) return this.report.place({ file: file || undefined, names });
    for (const [index, name] of names.entries()) {
      const type = index === names.length - 1 && !detail.class ? "test" : "namespace";
      const data = detail.doctest ? { doctest: true } : undefined;
      position =
        this.redefinition(position, name, line) ??
        this.expansion(position, { type, name }, origins[index]) ??
        this.report.child(position, { type, name, data });
    }
    if (typeof detail.case === "string") {
      const [id, name] = [position.id + detail.case, position.name + detail.case];
      position = this.report.child(position, { type: "test", id, name, data: { case: true } });
    }
    if (typeof detail.subtest === "string") {
      position = this.report.child(position, { type: "test", name: detail.subtest, data: { subtest: true } });
    }
    return position;
  };

  /** What a decorator made of a listed position goes under it, with the id that the runner gives it. */
  private expansion(
    parent: Position,
    draft: Pick<Draft, "type" | "name">,
    origin = draft.name,
  ): Position | undefined {
    const source = origin === draft.name ? undefined : this.report.position(`${parent.id}::${origin}`);
    if (!source?.data?.loose) return undefined;
    return this.report.child(source, { ...draft, id: `${parent.id}::${draft.name}`, data: { case: true } });
  }

  /** Of several definitions with one name, the one that the runner's line is in, else the last. */
  private redefinition(parent: Position, name: string, line = -1): Position | undefined {
    if (!this.report.position(`${parent.id}::${name}#2`)) return undefined;
    const rivals = parent.children.filter((child) => child.name === name);
    const holdsLine = ({ range, totalRange = range }: Position): boolean =>
      totalRange !== undefined && totalRange[0] <= line && line <= totalRange[2];
    return rivals.find(holdsLine) ?? rivals.at(-1);
  }
}

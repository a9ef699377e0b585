import path from "node:path";
import type { RunRequest, RunSpec } from "../../src/adapters/contract.ts";
import { Round } from "../../src/run/engine/round.ts";
import { LocalHost } from "../../src/run/processes/local-host.ts";
import { OutputFiles } from "../../src/run/results/output-files.ts";
import type { ProcessSinks, RunArgs } from "../../src/run/types.ts";
import { subtree } from "../../src/tree/navigate.ts";
import { PositionTree } from "../../src/tree/position-tree.ts";
import type { Draft, Unlisted } from "../../src/tree/types.ts";

export const A = "/p/a.t";
export const B = "/p/sub/b.t";
const MARKS = { passed: "✓", failed: "✗", skipped: "-" };

const at = (name: string, from: number, to: number, children?: Draft[]): Draft => ({
  type: children ? "namespace" : "test",
  name,
  range: [from, 0, to, 0],
  children,
});

/** What a process does: it says things, and gives its exit code. */
export type Script = (
  process: ProcessSinks & RunRequest & { say(event: object): void },
) => number | Promise<number>;

/** The real run engine on a small tree, with a script in the place of the runner's process. */
export class ScriptedSuite {
  readonly tree = new PositionTree("/p", { changed() {}, learned() {} });
  readonly messages: string[] = [];
  private runs = 0;

  constructor(
    private readonly scratch: string,
    unlisted?: Unlisted[],
  ) {
    const positions = [at("one", 0, 1), at("G", 10, 19, [at("two", 11, 12), at("three", 13, 14)])];
    this.tree.setFile(A, { positions, unlisted, lineCount: 30, hash: "a" });
    this.tree.setFile(B, { positions: [at("four", 0, 1)], lineCount: 2, hash: "b" });
  }

  async run(ids: string[], script: Script, spec: Partial<RunSpec> = {}, args: RunArgs = {}) {
    const { tree, scratch, messages } = this;
    const warn = (message: string) => void messages.push(message);
    let request: RunRequest;
    const host = new LocalHost({
      pluginRoot: "",
      root: "/p",
      scratch: path.join(scratch, "s"),
      environment: {},
    });
    host.start = async (_command, _launch, sinks) => {
      const say = (event: object) => sinks.event(JSON.stringify(event));
      const ended = Promise.resolve(script({ ...sinks, ...request, say })).then((code) => ({ code }));
      return { write() {}, stop() {}, ended };
    };
    const plan = async (given: RunRequest) => {
      request = given.forProcess();
      const fallback = async (exit) => {
        const other = await spec.fallback?.(exit);
        return other && { ...other, spec: { ...other.spec, report: given.forProcess().report } };
      };
      return [{ command: ["toy"], cwd: "/p", ...spec, fallback, report: request.report }];
    };
    const suite = { id: "toy:/p", root: "/p", tree, owner: { name: "toy", adapter: { plan } } };
    await new Round(suite as never, ids.map((id) => tree.get(id)) as never, args, {
      run: ++this.runs,
      round: 1,
      host,
      files: new OutputFiles(path.join(scratch, "output")),
      concurrent: true,
      launcher: () => undefined as never,
      notify() {},
      warn,
      warnOnce: warn,
    }).perform();
    tree.takeChanges();
  }

  result = (id: string) => this.tree.get(id)?.state.result;

  draw = () =>
    subtree(this.tree.root)
      .map(({ name, state: { result } }) => `${result ? MARKS[result.status] : "·"}${name}`)
      .join(" ");
}

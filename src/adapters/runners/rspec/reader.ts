import type { Position } from "../../../tree/types.ts";
import { type Exit, type ProcessRequest, UserError } from "../../contract.ts";
import type { RunnerEvent, TestAddress } from "../../events.ts";
import { record } from "../../shared/record.ts";
import { RspecPlacement, type Step } from "./placement.ts";
import { noteMissedThreshold } from "./simplecov.ts";

const NOT_IN_BUNDLE =
  /command not found: rspec|can't find executable rspec|cannot load such file -- rspec\/core /;
const NOT_INSTALLED = /Run `bundle install`|Bundler::GemNotFound|Could not find gem /;
const EARLY_LOAD_ERROR =
  /^(?:An error occurred while|While) loading .*\n([\s\S]*?)(?=^# |^No examples found|$(?![\s\S]))/m;

/** Places the events of reporters/rspec in the tree. */
export class RspecReader {
  private readonly placement: RspecPlacement;
  private anyEvent = false;
  private lastStarted?: Position;

  constructor(private readonly request: ProcessRequest) {
    this.placement = new RspecPlacement(request.report, request.targets);
  }

  onEvent = (event: RunnerEvent): void => {
    this.anyEvent = true;
    if (event.event === "error") {
      this.request.report.fault({ message: event.message.replace("\n", " ") });
      return;
    }
    const { report, targets } = this.request;
    if (event.detail?.widened) {
      report.warn(`The code at the cursor defines no example, so all of ${targets[0]?.name} runs.`);
      return;
    }
    const position = this.place(event);
    if (event.event === "start") this.lastStarted = position;
    record(report, position, event);
  };

  /** An example's coverage comes without its address, which is long. */
  positionOf = (address: TestAddress): Position | undefined =>
    address.file ? this.place(address) : this.lastStarted;

  private place(address: TestAddress): Position {
    const steps = address.detail?.steps as Step[] | undefined;
    return (steps && this.placement.of(address.file, steps)) ?? this.request.report.place(address);
  }

  onExit = (exit: Exit): void => {
    const { code, tail } = exit;
    noteMissedThreshold(this.request.report, exit);
    if (code === 0 || this.anyEvent) return;
    // What .rspec requires is loaded ahead of the reporter.
    const [whole, cause] = EARLY_LOAD_ERROR.exec(tail) ?? [];
    if (whole) {
      this.request.report.fault({ message: `${whole.split("\n")[0]} ${cause?.trim()}` });
    } else if (NOT_IN_BUNDLE.test(tail)) {
      throw new UserError(
        `RSpec is not in the bundle of ${this.request.root}. Add it to the Gemfile and run \`bundle install\`, or set builtin.rspec.command.`,
      );
    } else if (NOT_INSTALLED.test(tail)) {
      const said = tail.split("\n").find((line) => line.includes("Could not find")) ?? "";
      throw new UserError(
        `Gems are missing: run \`bundle install\` in ${this.request.root}.\n${said}`.trim(),
      );
    }
  };
}

import type { ProjectFiles } from "../base/project-files.ts";
import type {
  Draft,
  Json,
  JsonObject,
  Outcome,
  Outline,
  Position,
  RunnerCounts,
  TestError,
  Unlisted,
} from "../tree/types.ts";
import type { CoverageFeed } from "./coverage.ts";
import type { RunnerEvent, TestAddress } from "./events.ts";
import type { InputReport } from "./inputs.ts";
import type { Language } from "./language.ts";
import type { ParseRequest, Syntax } from "./syntax.ts";
import type { Inspection, ValueFeed } from "./values.ts";

export type { Outcome };

/** A fault that the user can fix. Its message says what failed, why, and what to do. */
export class UserError extends Error {}

/** What `onEvent` answers for a test that the runner calls skipped only because the run's filter left it out. */
export const FILTERED_OUT: unique symbol = Symbol("filtered out");

/** One entry of the registry. */
export interface AdapterDefinition {
  /** Its key under `builtin`, and the first part of its adapter ids. */
  name: string;
  /** A sentence for the help, which names its runners. */
  description: string;
  languages: Language[];
  /** Its options beside the common ones, such as `args` and `env`. `false` leaves a common one out. */
  options?: Record<string, Option | false>;
  /** Runs on the discovery workers. */
  syntax?: Syntax;
  /** Called again when the options or one of `configFiles` change, so an adapter may remember things. */
  create(context: AdapterContext): Adapter;
}

/** An option under `builtin.<name>`. `setup` validates it, and the help describes it. */
export interface Option {
  /** Lua's type names, or "list" for a list of strings. */
  types: ("boolean" | "number" | "string" | "list" | "table" | "function")[];
  doc: string;
  default?: boolean | number | string;
  /** The only strings that it may be. */
  values?: string[];
}

export interface AdapterContext {
  /** The editor's working folder. */
  readonly cwd: string;
  readonly files: ProjectFiles;
  /**
   * Parses a file with this adapter's `syntax`: on a worker, through the cache. The outline is the caller's to
   * change. Reading its `positions`, as a spread does, decodes them, which discovery otherwise puts off.
   */
  parse(source: Source, request: ParseRequest): Promise<Outline>;
  /** `builtin.<name>.<key>` for that root. A Lua function is called with `args`; if it fails, this rejects. */
  option(root: string, key: string, ...args: Json[]): Promise<Json | undefined>;
  /** The same option if it is not a function, for when there is nothing to call it with. */
  plainOption(root: string, key: string): Json | undefined;
  /** Whether the last answer of an adapter's `listFiles` has the file. Nothing if that answer cannot tell. */
  collects(adapter: string, root: string, file: string): boolean | undefined;
  /** Sends a request to a language server that the editor runs. Nothing if none answers in time. */
  askLanguageServer(request: LanguageServerRequest): Promise<Json | undefined>;
}

export type LanguageServerRequest = { server: string; path: string; timeoutMs: number } & (
  | { command: string; arguments: Json[] }
  | { setting: string }
);

/** Every path that an adapter sees or gives is a real, absolute path on the editor's machine. */
export interface Adapter {
  /** Matches the names of files whose change can alter roots, claims or outlines. */
  readonly configFiles?: RegExp;
  /** Its plans honour `RunRequest.updateSnapshots`. Otherwise the user is told that the runner has none. */
  readonly updatesSnapshots?: boolean;
  /** Its plans honour `RunRequest.trace` and `inspect`. Otherwise the user is told so, and the tests run as usual. */
  readonly traces?: boolean;
  /** Its plans honour `RunRequest.unsaved`. Otherwise such a run is refused. */
  readonly runsUnsaved?: boolean;
  /** The root of the project that holds this folder, if there is one for this runner. */
  root(dir: string): string | undefined | Promise<string | undefined>;
  /** Asked of every file in the workspace: refuse by name first. Executes nothing. */
  claim(path: string): Claim | Promise<Claim>;
  /** Only for Lua adapters, which call all outside their known roots `foreign`: a built-in one is about to take it. */
  contest?(path: string): Promise<Claim>;
  discover(source: Source, root: string): Promise<Outline>;
  /**
   * Asks the runner which files it collects in a root, and runs no test. The answer overrules `claim`. It is only
   * called after the user has asked for a run, and while none is under way. Nothing if the runner cannot say.
   */
  listFiles?(request: ListRequest): Promise<FileList | undefined>;
  /**
   * The second phase of discovery, for files that were just parsed (`request.targets`): a process whose
   * reader calls `report.child` for each test. Nothing unless the user opted in to running their code.
   */
  collect?(request: RunRequest): Promise<RunSpec | undefined>;
  /**
   * The processes that run exactly `request.targets`: one, where the runner allows it. A folder stands for
   * what the runner collects there, not for the files listed in it. Start the runner as the project does.
   */
  plan(request: RunRequest): Promise<RunSpec[]>;
  /** What a file imports, by its text. This puts tests in order, and never rules one out. */
  related?(path: string, root: string): Promise<RelatedFile[]>;
  /** The folders outside the root that its tests are built with, such as a workspace's. Executes nothing. */
  builtWith?(root: string): string[] | Promise<string[]>;
}

/** `reason` is shown by `:Neotest why`, whether the file was taken (it has a `root`) or left. */
export interface Claim {
  root?: string;
  reason: string;
  /** The name alone does not make it a test file: list it only if it turns out to hold tests. */
  onlyWithTests?: boolean;
  /**
   * By our reading of the config the runner would not look for it. It is listed only once it is opened or
   * asked for, and only if no other adapter takes it outright. Prefer this, with `onlyWithTests`, to refusing
   * a file in the runner's language: the runner may know better.
   */
  onlyOnRequest?: boolean;
  /** The file is not even in this runner's language, so the reason is of little interest. */
  foreign?: boolean;
}

export interface Source {
  path: string;
  /** The text of a modified buffer, to use in place of the file's. */
  text?: string;
  /** Someone is waiting for this file. */
  urgent?: boolean;
}

export interface RelatedFile {
  path: string;
  /** Such as "import", "same package" or "runner config". Coverage is taken to miss what "global set-up" runs. */
  how: string;
}

/** What it takes to start the runner as the project does. A `RunRequest` is one. */
export interface LaunchRequest
  extends Pick<RunRequest, "root" | "targets" | "extraArgs" | "env" | "cwd" | "machine"> {
  readonly report: Pick<Report, "warnOnce">;
}

export interface ListRequest extends LaunchRequest {
  /** The files that `claim` has given this root, also those that are `onlyOnRequest`. */
  readonly claimed: readonly string[];
}

export interface FileList {
  files: string[];
  /** The config files that decided it. The answer is kept, also between starts, while they have the same content. */
  configs: string[];
}

export interface RunRequest {
  /** The run's key in the editor. A collection or an explanation has none. */
  readonly id?: number;
  readonly root: string;
  /** At least one; none lies inside another. All files below them are parsed. */
  readonly targets: readonly Position[];
  /**
   * Set when the cursor is in one of the outline's `unlisted` regions. The one target is then the group
   * around it. Run by line or by asking the runner, and mark the specs `narrowed`; otherwise the whole
   * group runs, and the user is told so.
   */
  readonly cursor?: Unlisted & { row: number };
  readonly extraArgs: readonly string[];
  /** The run's own `env` and `cwd`. They override the spec's, so a plan only needs to allow for them. */
  readonly env: Readonly<Record<string, string>>;
  readonly cwd?: string;
  /** "debug": give each spec a `debug`. "explain": nothing will run, so build and compile nothing. */
  readonly purpose: "run" | "debug" | "explain";
  /**
   * Set if the user asked for coverage. Measure with the runner's usual tool and the project's settings for it,
   * leave nothing in the project, and change no status.
   */
  readonly coverage?: CoverageFeed;
  /**
   * Rewrite the snapshots of the targets, and change or delete no other. Only set for an adapter with
   * `updatesSnapshots`. Where the project lacks the library, say so with `report.warn` and run as usual.
   */
  readonly updateSnapshots?: boolean;
  /** Set if the user wants logs beside their lines, a trace or an inspection. Recording changes no status. */
  readonly values?: ValueFeed;
  /** Record the steps of each test. Only set for an adapter that `traces`, as is `inspect`. */
  readonly trace?: boolean;
  readonly inspect?: Inspection;
  /**
   * The text of modified buffers by path, to run in place of the files'. Write nothing into the project, and leave
   * nothing of it in a cache. Only set for an adapter that `runsUnsaved`.
   */
  readonly unsaved?: Readonly<Record<string, string>>;
  readonly machine: Machine;
  readonly report: PlanReport;
  /** The same request with a new report, for one process. Give it to that process's readers, and to its spec. */
  forProcess(): ProcessRequest;
}

export interface ProcessRequest extends RunRequest {
  readonly report: Report;
}

/**
 * Where the tests run: here, in a container or on another host. Paths are translated in both
 * directions, in arguments, variables, written files, events and output. An adapter that asks only
 * the machine about programs, environments and build products needs no code for remote runs.
 */
export interface Machine {
  /** Set if it is not the editor's machine. Only a debugger, which connects by itself, needs to know. */
  readonly remote?: {
    mappings: { local: string; remote: string }[];
    /** The local command that runs one there, with no terminal and its stdin and stdout untouched. */
    relay(command: string[]): string[];
  };
  /** The path of `reporters/<name>`, which is then available to this run's processes. */
  reporter(name: string): string;
  /** A path for the runner to write to, in a folder that lasts as long as the run. */
  scratchPath(name: string): string;
  /** A path in a folder that lasts as long as the host, where the machine has one. Bound what you keep there. */
  keptPath?(name: string): string;
  /** Writes a file for the runner to read, and gives its path. */
  writeFile(name: string, text: string): string;
  /** The first candidate that is a program there. A bare name is looked for on PATH. */
  which(candidates: readonly string[]): Promise<string | undefined>;
  environment(): Promise<Readonly<Record<string, string | undefined>>>;
  /** Runs a helper command to its end, without a terminal. Stopping the run ends it. */
  exec(command: Command): Promise<{ code: number; stdout: string; stderr: string }>;
}

export interface Command {
  command: string[];
  cwd: string;
  /** Added to the machine's environment. */
  env?: Record<string, string>;
}

/** One process, and how to read results from it. */
export interface RunSpec extends Command {
  /** From `request.forProcess()`. The core holds what goes there against the process's exit code. */
  report: Report;
  /** The part of the request that this process covers. All of it if absent; none if it only looks for more. */
  targets?: readonly Position[];
  /** It runs only the tests at `request.cursor`, wherever they are, so all others keep their results. */
  narrowed?: boolean;
  /** Facts for `:Neotest why`, such as which interpreter was chosen and by what rule. */
  notes?: string[];
  /** Exit codes with which the runner got to its end, by default 0 and 1. Any other means that it died. */
  normalExitCodes?: readonly number[];
  /** Must not overlap with the request's other processes, say for a lock on the build folder. */
  exclusive?: boolean;
  /** Only for Lua adapters, whose commands may exit with any code. */
  ignoresExitCode?: boolean;
  /** Called once the process has started, with the file that its output goes to. */
  onStart?(outputPath: string): void;
  /**
   * Gets what the reporter appends to the file named by `NEOTEST_EVENTS`. If it reports nothing for a
   * `result` event, the core places that by its address, unless it answers `FILTERED_OUT`.
   */
  onEvent?(event: RunnerEvent): unknown;
  /** The position that a `covered` event means, if not the one that `report.place` would give. */
  positionOf?(address: TestAddress): Position | undefined;
  /** Gets each whole line of output, without its ending. Colour codes are left in. On Windows it costs the terminal. */
  onLine?(line: string): void;
  /** The output is not for people: show only what is given to `report.print`. */
  hidesOutput?: boolean;
  reports?: ReportFiles;
  /**
   * Called after the last line, event and report, unless the run was stopped. It may report more.
   * It throws a `UserError` if no test could run, such as when the runner is not installed.
   */
  onExit?(exit: Exit): void | Promise<void>;
  /**
   * Asked before `onExit` if the process reported nothing. Where our hook is why, give a process that uses
   * only the runner's standard report, to run in its place. If that runs a test, the user is told `reason` once.
   */
  fallback?(exit: Exit): Promise<{ spec: RunSpec; reason: string } | undefined>;
  debug?: DebugLaunch;
  standby?: Standby;
  /** Starts the process in place of the run's strategy. Opaque to the core, which hands it to the editor. */
  strategy?: JsonObject;
}

/**
 * How the runner's next process can be started ahead, in the spec's folder and with its variables. The hook loads
 * nothing of the project's code or config. It then connects to the socket that `NEOTEST_STANDBY` names, sends the line
 * `{ binary, paths }`, and reads to the end: `{ args, env }` to act as the spec's command would, or nothing, to exit.
 * `binary` is the running interpreter. `paths` are all files and folders that decided what was loaded, missing ones
 * too. `env` holds the run's `NEOTEST_*` variables, which are not set before. To decline, print why and exit.
 */
export interface Standby {
  /** Its name, for the log. One process waits for each runner and folder. */
  runner: string;
  /** The program that `command` comes to start. None waits if it is a shim that chooses another. */
  interpreter: string;
  /** Run first, where starting the interpreter could itself load the project's code. It declines by failing. */
  check?: string[];
  /** Starts the hook. It includes any argument that the runner reads while it loads. */
  command: string[];
  env?: Record<string, string>;
  /** This run's arguments, for the hook. */
  args: string[];
}

export interface Exit {
  code: number;
  /** The last of what the user saw, without colours. */
  tail: string;
  /** The file that holds all of it. */
  outputPath: string;
}

/** Files that the runner writes as it goes. Those left by an earlier run are never offered. */
export interface ReportFiles {
  /** Folders to look in, not their subfolders. They need not exist yet. */
  dirs: string[];
  suffix: string;
  /**
   * Offered a file each time it has changed. Returns false if it is not whole yet, and is then offered
   * it again; with `final`, the process has ended and the file will not grow.
   */
  read(file: { path: string; bytes: Buffer; final: boolean }): boolean;
}

export interface DebugLaunch {
  /** For nvim-dap; the adapter's `dap` option is merged over it. `env` and `cwd` are filled in. */
  configuration: JsonObject & { type: string; request: "launch" | "attach" };
  /** Other names under which people register the same debug adapter, with what differs for each. */
  alternatives?: (JsonObject & { type: string })[];
  /** What to install if none is registered, such as "debugpy (nvim-dap-python sets it up)". */
  needs: string;
  /** Start the command as usual, and the debugger once each of these has matched a line of its output. */
  startAfter?: RegExp[];
  /** Runs a debug adapter on its stdin and stdout, in place of a registered one. A remote run needs it. */
  relay?: string[];
}

/** The tree and the user's messages, as a plan may use them before any process has started. */
export interface PlanReport {
  readonly root: Position;
  position(id: string): Position | undefined;
  /** The file's position, added if discovery did not list it. Nothing for a path outside the root. */
  file(path: string): Position | undefined;
  /** The child with the draft's id, added without a range if new. A full run drops those not asked for. */
  child(parent: Position, draft: Omit<Draft, "range" | "children">): Position;
  /**
   * A place for any test: `names` below the nearest known of `under`, `file` and what the process was asked
   * to run. Missing levels are added, the last as a test with `data`.
   */
  place(address: { under?: Position; file?: string; names: string[]; data?: JsonObject }): Position;
  /** Tells the user of something that does not end the run. */
  warn(message: string): void;
  /** The same, but once for each suite while the editor runs: for what would be true of every run. */
  warnOnce(message: string): void;
}

/** Where an adapter puts what one process says. Report all that the runner said, and only that. */
export interface Report extends PlanReport {
  /** If the process dies before this test's result, the test is to blame. */
  started(position: Position): void;
  /** The test started, and the process's end is known not to be its fault: it gets no result. */
  interrupted(position: Position): void;
  /**
   * A second result for one position is another test's, and the position shows the worst, unless it is a
   * `retry`. A result for a parent stands unless a child failed; parents with none are rolled up.
   */
  result(position: Position, outcome: Outcome): void;
  /** A failure that is no test's, such as a broken hook: on `position`, else on the files or folders that were to run. */
  fault(error: TestError, position?: Position): void;
  /**
   * The runner has said all that it will. Its own `counts` are checked against what was reported. `exhaustive` says
   * that it did not stop at a failure, so the tests that it did not report are left out by its config.
   */
  finished(counts?: RunnerCounts, exhaustive?: boolean): void;
  /** The runner missed a coverage threshold. That fails a run of the whole suite, and is a notice for a part. */
  missedThreshold(message: string): void;
  /** The files that the process used. Only this can keep a result current when a file changes. */
  inputs(report: InputReport): void;
  /** Adds to the output that the user sees. */
  print(text: string): void;
}

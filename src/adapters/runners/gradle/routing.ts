import path from "node:path";
import { addTo } from "../../../base/groups.ts";
import { isWithin, relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import { outermostClass } from "../../families/jvm/members.ts";
import { groupByOwner, type Selector, selectorsOf, type TargetGroup } from "../../families/jvm/selection.ts";
import { admitsTags, classFile, leavesOf, matchesPath, passes } from "../../families/jvm/test-filter.ts";
import { moduleOf } from "./project.ts";
import { type TestTask, tasksFor } from "./tasks.ts";

/** Decides which of the build's tasks run which of the targets. */
export class Routing {
  constructor(
    private readonly files: ProjectFiles,
    private readonly request: RunRequest,
    private readonly tasks: TestTask[],
  ) {}

  /** A folder goes to each source set's own task. A file or a test goes to the first task whose rules accept it. */
  groups(): TargetGroup<TestTask>[] {
    const { targets } = this.request;
    const groups = new Map<TestTask, Position[]>();
    const orphans: Position[] = [];
    for (const { owner, targets: own } of groupByOwner(targets, (file) => this.candidates(file.path)[0])) {
      if (!owner) orphans.push(...own);
      for (const target of owner ? own : []) {
        const asked = target.type !== "dir" && targets.includes(target);
        const candidates = asked ? this.candidates(target.path) : [];
        const chosenTasks = leavesOf(target).map(
          (test) => candidates.find((task) => takes(task, test)) ?? owner,
        );
        for (const task of new Set(chosenTasks as TestTask[])) addTo(groups, task, target);
      }
    }
    for (const folder of targets.filter(({ type }) => type === "dir")) {
      for (const task of this.tasksIn(folder.path)) {
        // The listed tests may be only a part of the folder, or there may be none.
        const others = (groups.get(task) ?? []).filter((target) => !isWithin(target.path, folder.path));
        const covered = task.sourceDirs.every((dir) => isWithin(dir, folder.path));
        if (!covered) groups.set(task, [...others, folder]);
        else if (!groups.get(task)?.includes(folder)) groups.set(task, this.holderOf(task, folder));
      }
    }
    if (orphans.length > 0 || groups.size === 0) this.complain(orphans, groups.size === 0);
    return [...groups].map(([owner, own]) => ({ owner, targets: own }));
  }

  /** The other tasks that compile the same files, but pick differently among them. */
  others(tried: TargetGroup<TestTask>[]): TargetGroup<TestTask>[] {
    const rules = (task: TestTask): string => JSON.stringify([task.sourceDirs, task.rules]);
    const seen = new Set(tried.map(({ owner }) => rules(owner)));
    return tried.flatMap(({ targets }) =>
      [...new Set(targets.flatMap((target) => filesOf(target)).flatMap((file) => this.candidates(file.path)))]
        .filter((task) => !seen.has(rules(task)) && seen.add(rules(task)))
        .map((owner) => ({ owner, targets })),
    );
  }

  private candidates(file: string): TestTask[] {
    return tasksFor(this.tasks, file, moduleOf(this.files, file, this.request.root));
  }

  /** The first task of each source set that has files in the folder. */
  private tasksIn(folder: string): TestTask[] {
    const dirs = [...new Set(this.tasks.flatMap(({ sourceDirs }) => sourceDirs))].filter(
      (dir) => (isWithin(dir, folder) || isWithin(folder, dir)) && this.files.exists(dir),
    );
    return [...new Set(dirs.flatMap((dir) => this.candidates(path.join(dir, "Any.java"))[0] ?? []))];
  }

  /** The innermost folder of the tree that holds all of a task's sources. None if nothing of them is listed. */
  private holderOf(task: TestTask, folder: Position): Position[] {
    const holds = (dir: Position): boolean => task.sourceDirs.every((one) => isWithin(one, dir.path));
    const inner = folder.children.find(holds);
    if (inner) return this.holderOf(task, inner);
    return filesOf(folder).some((file) => this.candidates(file.path)[0] === task) ? [folder] : [];
  }

  private complain(orphans: Position[], nothingRuns: boolean): void {
    const { root, report, targets } = this.request;
    const names = (orphans.length > 0 ? orphans : targets).map(
      (one) => relativePosix(root, one.path) || one.name,
    );
    const message = `No test task of this Gradle build compiles ${names.slice(0, 5).join(", ")}. Add it to the settings or to a test source set.`;
    if (nothingRuns) throw new UserError(message);
    report.warn(message);
  }
}

function takes({ rules }: TestTask, test: Position): boolean {
  const [selector] = selectorsOf(test);
  if (!selector) return false;
  const files = [selector.className, outermostClass(selector.className)].map(classFile);
  return (
    passes(rules.files, (pattern) => files.some((file) => matchesPath(pattern, file))) &&
    passes(rules.names, (pattern) => matchesName(pattern, selector)) &&
    admitsTags(rules.tags, test)
  );
}

/** A pattern that begins with a capital letter leaves the package out. */
function matchesName(pattern: string, { className, method }: Selector): boolean {
  const name = /^\p{Lu}/u.test(pattern) ? className.replace(/.*\./, "") : className;
  const whole = new RegExp(`^${pattern.split("*").map(escapeRegExp).join(".*")}$`);
  return [name, outermostClass(name), `${name}.${method ?? ""}`].some((one) => whole.test(one));
}

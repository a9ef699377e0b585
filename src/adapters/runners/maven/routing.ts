import { addTo } from "../../../base/groups.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { lineage } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import {
  classData,
  INTEGRATION_TEST_NAME,
  outermostClass,
  simpleClassName,
} from "../../families/jvm/members.ts";
import { type Selector, selectorsOf, type TargetGroup } from "../../families/jvm/selection.ts";
import { classesOnDisk } from "../../families/jvm/sources.ts";
import { admitsTags, leavesOf } from "../../families/jvm/test-filter.ts";
import { executionsOf, type TestExecution, type TestPlugin, takesClass } from "./executions.ts";
import { testRoots } from "./module.ts";
import type { Poms } from "./pom.ts";

/** A class or method to run, and the executions that run it. */
export interface Route {
  selector: Selector;
  /** The executions that are configured to run it. Empty for a class that was asked for although they exclude it. */
  matching: TestExecution[];
  /** All the executions of its module. */
  executions: TestExecution[];
  /** The user asked for this class or its file, and not only for a folder that holds it. */
  asked: boolean;
  /** The module's classes whose full names end in this one's, as `it.p.ATest` does in `p.ATest`. */
  namesakes: string[];
}

export interface RoutingRequest {
  /** The targets that the user asked for. A `TargetGroup` holds the part of them that is listed in one module. */
  targets: readonly Position[];
  /** The folders whose unlisted classes run too. */
  folders: string[];
  atCursor?: Selector;
  /** Whether to go by the tags that the source shows. */
  byTags: boolean;
}

export function routesOf(
  files: ProjectFiles,
  poms: Poms,
  group: TargetGroup<string>,
  wanted: RoutingRequest,
): Route[] {
  const executions = executionsOf(poms, group.owner);
  const roots = testRoots(files, poms, group.owner);
  const bySimpleName = new Map<string, string[]>();
  for (const name of classesOnDisk(files, roots, group.owner))
    addTo(bySimpleName, simpleClassName(name), name);
  const route = (selector: Selector, asked: boolean, tests: Position[] = []): Route => {
    const outermost = outermostClass(selector.className);
    const byClass = executions.filter(
      (one) => takesClass(one, outermost) || takesClass(one, selector.className),
    );
    const byTags = byClass.filter(({ tags }) => tests.some((test) => admitsTags(tags, test)));
    const namesakes = (bySimpleName.get(simpleClassName(outermost)) ?? [])
      .filter((name) => name.endsWith(`.${outermost}`))
      .map((name) => name + selector.className.slice(outermost.length));
    const matching = wanted.byTags && byTags.length > 0 ? byTags : byClass;
    return { selector, executions, asked, matching, namesakes };
  };
  if (wanted.atCursor) return [route(wanted.atCursor, true)];
  const listed = group.targets.flatMap((target) => {
    const asked = target.type !== "dir" && wanted.targets.includes(target);
    const tests = asked ? leavesOf(target) : [];
    const inClass = ({ className }: Selector): Position[] =>
      tests.filter((test) => lineage(test).some((one) => classData(one).class === className));
    return selectorsOf(target).map((selector) => route(selector, asked, inClass(selector)));
  });
  const onDisk = wanted.folders.flatMap((folder) => classesOnDisk(files, roots, folder));
  return [...listed, ...onDisk.map((className) => route({ className }, false))];
}

/** The plugins to hand a route to. A class's name decides only if no execution of the build accepts the class. */
export function pluginsFor({ selector, matching, asked }: Route): TestPlugin[] {
  if (matching.length > 0 || !asked) return matching.map(({ plugin }) => plugin);
  const name = simpleClassName(outermostClass(selector.className));
  return [INTEGRATION_TEST_NAME.test(name) ? "failsafe" : "surefire"];
}

import { LineDiff } from "../base/line-diff.ts";
import { isWithin, relativePosix } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import type { Measurement } from "../coverage/collector.ts";
import type { Coverage } from "../coverage/coverage.ts";
import { merge } from "../coverage/merge.ts";
import type { CoverageModel } from "../coverage/model.ts";
import type { QueryServices } from "../discovery/run-query.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { changesInGit, type GitChange, repositoryOf } from "../project/changes.ts";
import { changesBehind, mayDependOn, outdatedIn } from "../project/current.ts";
import type { Dependencies } from "../project/dependencies.ts";
import type { GitEnvironment } from "../project/git.ts";
import { lineage, testFilesOf } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import { Functions } from "./functions.ts";
import { type ChangedFile, LikelyTests } from "./likely.ts";
import { type LikelySelection, selectionOf } from "./selection.ts";

export interface ImpactServices {
  workspace: Workspace;
  dependencies: Dependencies;
  coverage: Coverage;
  queryServices: QueryServices;
  environment(): GitEnvironment;
}

/** Chooses the tests that run first for a line or a change. */
export class Impact {
  private readonly functions: Functions;
  /** The index's revision at each model's last measurement. */
  private readonly measuredAt = new WeakMap<CoverageModel, number>();
  /** Questions and measurements take turns, as each reads the model across many awaits. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly services: ImpactServices) {
    this.functions = new Functions(services.queryServices);
  }

  /** The tests of a row, or of a whole file. `text` is that of a modified buffer. */
  related({
    path: file,
    row,
    text,
  }: {
    path: string;
    row?: number;
    text?: string;
  }): Promise<LikelySelection[]> {
    const rows = row === undefined ? [] : [{ text: text ?? readText(file) ?? "", from: row, to: row + 1 }];
    return this.inTurn(async () => {
      const [known, blind]: [LikelySelection[], LikelySelection[]] = [[], []];
      for (const suite of await this.suites()) {
        const { root } = suite.tree;
        const { chosen } = await this.likely(suite, [{ path: file, rows }]);
        if (chosen.size > 0) known.push(selectionOf(suite, root, chosen));
        if (chosen.size > 0 || (await this.concerning(suite, [{ path: file }])).length === 0) continue;
        const reason = `no test is known to use ${relativePosix(suite.root, file)}, so any may`;
        const possible = new Map(mayDependOn(root, file).map((node) => [node, reason]));
        blind.push({ ...selectionOf(suite, root, possible), blind: true });
      }
      // If one suite is known to use the file, that is no reason to run all of another suite.
      return known.length > 0 ? known : blind;
    });
  }

  /**
   * The likely tests for the files that differ in git, and for the changes that made results stale. `files` counts
   * the files that differ in git.
   */
  changed(since?: string): Promise<{ files: number; selections: LikelySelection[] }> {
    return this.inTurn(async () => {
      const byRepository = new Map<string, GitChange[]>();
      const env = this.services.environment();
      const selections: LikelySelection[] = [];
      let failure: unknown;
      for (const suite of await this.suites()) {
        const { root } = suite.tree;
        const top = await repositoryOf(suite.root, env).catch((error) => {
          // Without git, the results themselves tell what has changed.
          if (since !== undefined || root.state.run === 0) failure = error;
        });
        if (top && !byRepository.has(top)) byRepository.set(top, await changesInGit(top, env, since));
        const inGit = await this.concerning(suite, byRepository.get(top ?? "") ?? []);
        if (inGit.length === 0 && !outdatedIn(root).some(({ own }) => own)) continue;
        const paths = new Set(inGit.map(({ path }) => path));
        const others = changesBehind(root).flatMap((path) => (paths.has(path) ? [] : { path }));
        const likely = await this.likely(suite, [...inGit, ...others]);
        likely.addFailed();
        selections.push(selectionOf(suite, root, likely.chosen));
      }
      if (failure && byRepository.size === 0 && selections.length === 0) throw failure;
      return { files: [...byRepository.values()].flat().length, selections };
    });
  }

  /** The likely tests at and below a watched folder, once these files have changed. */
  afterChanges(suite: Suite, top: TreeNode, files: string[]): Promise<LikelySelection> {
    return this.inTurn(async () => {
      const likely = await this.likely(
        suite,
        files.map((path) => ({ path })),
      );
      likely.addFailed();
      return selectionOf(suite, top, likely.chosen);
    });
  }

  /**
   * Merges what a run measured. The coverage of other tests stays, marked outdated if they ran code that has changed.
   */
  measured(suite: Suite, measurement: Measurement): Promise<void> {
    return this.inTurn(async () => {
      const { coverage, dependencies } = this.services;
      const { versions } = dependencies.index;
      const model = coverage.of(suite);
      if (model.entries.size > 0 && !measurement.ranWhole.includes(suite.tree.root)) {
        const others = versions.changesSince(this.measuredAt.get(model) ?? versions.revision);
        const changes = [...editedSince(model), ...others.filter(({ path }) => !model.files.has(path))];
        const { chosen } = await this.likely(suite, changes);
        const isChosen = (node?: TreeNode): boolean => !!node && lineage(node).some((one) => chosen.has(one));
        for (const entry of chosen.size > 0 ? model.entries.values() : [])
          entry.outdated ||= entry.owners.some(({ id }) => isChosen(suite.tree.get(id)));
      }
      this.measuredAt.set(model, versions.mark());
      merge(model, suite.tree, measurement);
      coverage.updated(model);
    });
  }

  private async likely(suite: Suite, changes: ChangedFile[]): Promise<LikelyTests> {
    const { coverage, dependencies } = this.services;
    const likely = new LikelyTests(suite, coverage.of(suite), dependencies.importsOf(suite), this.functions);
    for (const change of changes) await likely.add(change);
    return likely;
  }

  /** The changes in the suite's root, in the projects that it is built with, or in files that it imports. */
  private async concerning<Item extends ChangedFile>(suite: Suite, changes: Item[]): Promise<Item[]> {
    const { dependencies } = this.services;
    const folders = await dependencies.foldersOf(suite);
    const isInside = ({ path }: ChangedFile): boolean => folders.some((folder) => isWithin(path, folder));
    if (changes.every(isInside)) return changes;
    const imported = await dependencies.importsOf(suite).reach(testFilesOf(suite.tree.root));
    return changes.filter((change) => isInside(change) || imported.has(change.path));
  }

  /** The suites, with their trees and stale marks as the disk is now. */
  private async suites(): Promise<Suite[]> {
    const { workspace, dependencies } = this.services;
    await workspace.idle();
    await Promise.all([workspace.refresh(), dependencies.settle()]);
    return workspace.suites.all();
  }

  private inTurn<Answer>(question: () => Promise<Answer>): Promise<Answer> {
    const answer = this.turn.then(question);
    this.turn = answer.catch(() => {});
    return answer;
  }
}

/** The measured files whose text has changed since. */
function editedSince(model: CoverageModel): ChangedFile[] {
  const edited = [...model.files].filter(
    ([file, { text }]) => !new LineDiff(text, readText(file) ?? "").same,
  );
  return edited.map(([path]) => ({ path }));
}

import path from "node:path";
import { LineDiff } from "../base/line-diff.ts";
import { isWithin } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import type { Coverage } from "../coverage/coverage.ts";
import type { Measurement } from "../coverage/intake.ts";
import { differing, Inventory } from "../coverage/inventory.ts";
import { merge } from "../coverage/merge.ts";
import type { CoverageModel, Owner, Share } from "../coverage/model.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Surveyor } from "../discovery/survey.ts";
import type { Workspace } from "../discovery/workspace.ts";
import type { Change, Choice } from "./choice.ts";
import { Functions } from "./functions.ts";
import { Repository } from "./git.ts";
import { Inquiry } from "./inquiry.ts";
import { type Selection, select } from "./selection.ts";

export interface ImpactServices {
  workspace: Workspace;
  coverage: Coverage;
  surveyor: Surveyor;
  environment(): Readonly<Record<string, string | undefined>>;
}

/** Chooses the tests that a line or a change can affect, and keeps coverage honest about what has changed since. */
export class Impact {
  private readonly functions: Functions;
  private readonly inventory = new Inventory();
  /** The files that live testing last ran for, until that run is measured. One that crashed never is. */
  private readonly unmeasured = new WeakMap<CoverageModel, Set<string>>();
  /** Questions and measurements take turns, as each reads the model across many awaits. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly services: ImpactServices) {
    this.functions = new Functions(services.surveyor);
  }

  /** The tests of a row, or of a whole file. `text` is that of a modified buffer. */
  related({ path: file, row, text }: { path: string; row?: number; text?: string }): Promise<Selection[]> {
    const at = row === undefined ? undefined : { row, text: text ?? readText(file) ?? "" };
    return this.ask(async (inquiry, suites) => {
      const all = await inTurn(suites, (suite) => this.choose(inquiry, suite, [{ path: file, at }]));
      // A file that one suite is known to use is no reason to run all of another.
      return all.some(({ blind, ids }) => !blind && ids.length > 0) ? all.filter(({ blind }) => !blind) : all;
    });
  }

  /** The tests that can be affected by what git sees as changed. */
  changed(since?: string): Promise<{ files: number; selections: Selection[] }> {
    return this.ask(async (inquiry, suites) => {
      const byRepository = new Map<string, Change[]>();
      const selections = await inTurn(suites, async (suite) => {
        const repository = await Repository.around(suite.root, this.services.environment());
        const changes = byRepository.get(repository.top) ?? (await repository.changes(since));
        byRepository.set(repository.top, changes);
        return this.choose(inquiry, suite, changes);
      });
      return { files: [...byRepository.values()].flat().length, selections };
    });
  }

  /** The tests that can be affected by these files' changes since the last measurement, and by any others'. */
  sinceMeasured(suite: Suite, files: string[]): Promise<Selection | undefined> {
    return this.ask(async (inquiry) => {
      const model = this.services.coverage.of(suite);
      if (model.files.size === 0) return undefined;
      const drift = driftOf(model, await this.inventory.take(suite.root));
      const unseen = files.filter((file) => !model.files.has(file) && !model.inventory.has(file));
      const whole = [...unseen, ...(this.unmeasured.get(model) ?? [])].map((file) => ({ path: file }));
      const choice = await inquiry.assess(suite, [...drift, ...whole]);
      const selection = await select(suite, model, choice, () => inquiry.imports(suite));
      if (selection.ids.length > 0)
        this.unmeasured.set(model, new Set([...drift, ...whole].map((change) => change.path)));
      return selection;
    }, false);
  }

  /** Takes in what a run measured. The shares of other tests stay, marked if a change since can affect them. */
  measured(suite: Suite, measurement: Measurement): Promise<void> {
    return this.ask(async (inquiry) => {
      const { coverage } = this.services;
      const model = coverage.of(suite);
      const inventory = await this.inventory.take(suite.root);
      const during = (file: string): boolean => (statOf(file)?.mtimeMs ?? 0) > measurement.began;
      if (model.shares.size > 0 && !measurement.ranWhole.includes(suite.tree.root)) {
        // What the tests themselves write is no change to the project.
        const drift = driftOf(model, inventory).filter(
          ({ path: file }) => !during(file) || model.files.has(file) || suite.tree.get(file),
        );
        for (const share of affectedShares(model, await inquiry.assess(suite, drift))) share.outdated = true;
      }
      this.unmeasured.delete(model);
      merge(model, suite.tree, measurement);
      // Code that was saved during the run may not be what ran, so it counts as changed from now on.
      const endings = new Set([...model.files.keys()].map((file) => path.extname(file)));
      for (const file of differing(model.inventory, inventory)) {
        if (endings.has(path.extname(file)) && during(file)) inventory.set(file, "");
      }
      model.inventory = inventory;
      coverage.updated(model);
    }, false);
  }

  /** Coverage speaks of the code as it was measured: tests that have met a change since are not trusted. */
  private async choose(inquiry: Inquiry, suite: Suite, changes: Change[]): Promise<Selection> {
    const model = this.services.coverage.of(suite);
    const choice = await inquiry.assess(suite, changes);
    const drift =
      choice.byCoverage.size > 0 && !choice.everything
        ? driftOf(model, await this.inventory.take(suite.root))
        : [];
    const drifted = new Set(affectedShares(model, await inquiry.assess(suite, drift)));
    return select(suite, model, choice, () => inquiry.imports(suite), drifted);
  }

  private ask<Answer>(
    question: (inquiry: Inquiry, suites: Suite[]) => Promise<Answer>,
    rescan: boolean = true,
  ): Promise<Answer> {
    const { workspace, coverage } = this.services;
    const answer = this.turn.then(async () => {
      if (rescan) await workspace.idle().then(() => workspace.refresh());
      else workspace.claims.roster.files.forget();
      return question(new Inquiry(workspace, coverage, this.functions), workspace.suites.all());
    });
    this.turn = answer.catch(() => {});
    return answer;
  }
}

async function inTurn<Value>(suites: Suite[], work: (suite: Suite) => Promise<Value>): Promise<Value[]> {
  const values: Value[] = [];
  for (const suite of suites) values.push(await work(suite));
  return values;
}

/** What has changed since the model's last measurement. */
function driftOf(model: CoverageModel, inventory: ReadonlyMap<string, string>): Change[] {
  // The last run may have met a text that it could not measure, which has been undone since.
  const changes = new Map<string, Change>(
    differing(model.inventory, inventory).map((file) => [file, { path: file }]),
  );
  for (const [file, { text: before }] of model.files) {
    const after = readText(file);
    if (after === undefined || !new LineDiff(before, after).same)
      changes.set(file, { path: file, texts: async () => ({ before, after }) });
  }
  return [...changes.values()];
}

function affectedShares(model: CoverageModel, choice: Choice): Share[] {
  // What ran on behalf of a file or group affects each test in it.
  const scopes = [...choice.shares.keys()].flatMap(({ outside, owners }) => (outside ? owners : []));
  const within = ({ path: file }: Owner): boolean =>
    choice.testFiles.has(file) || scopes.some((scope) => isWithin(file, scope.path));
  return [...model.shares.values()].filter(
    (share) => choice.everything || choice.shares.has(share) || share.owners.some(within),
  );
}

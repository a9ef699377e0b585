import path from "node:path";
import { LineDiff, linesOf } from "../base/line-diff.ts";
import { isWithin, relativePosix } from "../base/paths.ts";
import type { CoverageModel, MeasuredFile, Share } from "../coverage/model.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import type { Suite } from "../discovery/suites.ts";
import { type Change, Choice } from "./choice.ts";
import { around, type Functions } from "./functions.ts";
import type { Imports } from "./imports.ts";
import { beneficiariesOf } from "./memoised.ts";
import { rewrittenRows } from "./statements.ts";
import { usersOf } from "./unimported.ts";
import { loadingByName, type Marked, startingProcesses } from "./unseen.ts";

/** A comment, or an import after which each use has to repeat the name. */
const NO_USE = /^\s*(#|\/\/|\*|import (?!.*\b(from|as)\b))/;

export interface AssessmentServices {
  functions: Functions;
  imports(): Promise<Imports>;
  /** Whether a file is another project's, and nothing here points to that. */
  belongsElsewhere(file: string): Promise<boolean>;
}

/**
 * Works out what changes can affect in one suite. Coverage decides only where it is sure to see every user;
 * else the import graph does; and what neither knows can affect every test.
 */
export class Assessment {
  private readonly choice = new Choice();
  /** The first changed file that another process may run, and the first that may be loaded by a computed name. */
  private readonly exposed: { toProcesses?: string; toLoaders?: string } = {};

  constructor(
    private readonly suite: Suite,
    private readonly model: CoverageModel,
    private readonly changes: Change[],
    private readonly services: AssessmentServices,
  ) {}

  async make(): Promise<Choice> {
    const { choice, model, services } = this;
    for (const change of this.changes) {
      const name = this.nameOf(change.path);
      if (this.suite.tree.get(change.path)) choice.addTestFiles([change.path], `they are in ${name}`);
      const doubt = await this.byCoverage(change);
      if (doubt) await this.byImports(change.path, doubt);
      if (choice.everything) return choice;
    }
    const { toProcesses, toLoaders } = this.exposed;
    for (const marked of toProcesses ? startingProcesses(await services.imports(), model) : [])
      await this.byMarker(marked, `they start processes, which may run ${toProcesses}`);
    for (const marked of toLoaders ? loadingByName(await services.imports()) : [])
      await this.byMarker(marked, `they load modules by a computed name, which may be ${toLoaders}`);
    return choice;
  }

  /** Gives the reason, if coverage cannot settle it. */
  private async byCoverage(change: Change): Promise<string | undefined> {
    const { model, choice } = this;
    const file = change.path;
    const measured = model.files.get(file);
    if (!measured) return model.files.size > 0 ? "it is not measured" : "there is no coverage";
    const { before, after } = change.at ? { after: change.at.text } : ((await change.texts?.()) ?? {});
    if (after === undefined || (!change.at && before === undefined)) return "all of it counts";
    const { functions } = this.services;
    const row = change.at?.row ?? -1;
    const edited = change.at
      ? (await functions.in(file, after))
          .filter(({ top, last }) => top <= row && row <= last)
          .sort((a, b) => b.top - a.top)
          .slice(0, 1)
      : await functions.edited(file, before as string, after);
    if (!edited || (change.at && edited.length === 0)) return "this code is outside any function";
    if ((await this.services.imports()).preloaded.has(file)) return "the runner also loads it for itself";

    const [diff, spans] = [new LineDiff(measured.text, after), await functions.in(file, measured.text)];
    const rows = change.at
      ? [diff.backward(row) ?? -1]
      : (rewrittenRows(measured, before as string, after) ?? []);
    for (const { head } of edited) {
      const own = spans.findLast((span) => span.head === diff.backward(head));
      if (!own) return "the function is newer than the coverage";
      const doubt = await this.byFunction(file, [own, ...around(spans, own.head, own.last + 1)], rows);
      if (doubt) return doubt;
    }
    choice.byCoverage.add(file);
    if (!this.suite.tree.get(file)) this.exposed.toProcesses ??= this.nameOf(file);
    return undefined;
  }

  /** `spans` are a function and those around it, since a tool may count a nested one's lines with its holder's. */
  private async byFunction(file: string, spans: FunctionSpan[], rows: number[]): Promise<string | undefined> {
    const { model, choice } = this;
    const { shares: ofFile, inexact } = model.files.get(file) as MeasuredFile;
    const ranBy = ({ first, last }: FunctionSpan): Share[] => model.sharesAt(file, first, last);
    const span = spans.find((one) => ranBy(one).length > 0);
    if (!span) return "no test is known to run the function";
    const inside = inexact ? [] : rows.filter((row) => span.first <= row && row <= span.last);
    const ofRows = [...new Set(inside.flatMap((row) => model.sharesAt(file, row)))];
    const exact = ofRows.length > 0;
    const witnesses = exact ? ofRows : inexact ? [...ofFile] : ranBy(span);
    if (witnesses.some(this.isShared)) return "this code also runs outside any test";
    const name = this.nameOf(file);
    const row = exact ? Math.min(...inside) : span.first;
    const what = inexact
      ? name
      : exact && inside.length === 1
        ? `${name}:${row + 1}`
        : `${span.name || "a function"} in ${name}`;
    choice.addShares(witnesses, `they ran ${what}`);

    const testFiles = witnesses.flatMap(({ owners }) => owners.map((owner) => owner.path));
    const others = await beneficiariesOf(model, this.services.functions, {
      path: file,
      span,
      witnesses,
      unmeasured: (await this.services.imports()).unmeasuredFrom(testFiles),
    });
    if ([...others.shares].some(this.isShared)) return "its result may be kept from outside any test";
    choice.addShares(others.shares, `they may use a kept result of ${what}`);
    for (const holder of others.files) await this.byImports(holder, `it may keep a result of ${what}`, true);
    return undefined;
  }

  /** `loaded` says that a test was seen to load the file, so those that name it are its users if none imports it. */
  private async byImports(file: string, doubt: string, loaded: boolean = false): Promise<void> {
    const { choice, model, suite, services, exposed } = this;
    const name = this.nameOf(file);
    const imports = await services.imports();
    const { tests, measured } = await this.addDependants([file], `they depend on ${name}, and ${doubt}`);
    if (suite.tree.get(file)) return;
    const isUsed = imports.imported.has(file) || ((loaded || model.files.has(file)) && tests.length > 0);
    const users = isUsed ? [] : await usersOf(file, suite.root, imports, this.changes);
    if (users) {
      await this.addDependants(users, `they use ${name}`);
      if (!isUsed && !imports.speaks(file)) return;
      exposed.toProcesses ??= name;
      exposed.toLoaders ??= name;
      return;
    }
    const ours =
      measured.length > 0 || (isWithin(suite.root, path.dirname(file)) && !isWithin(file, suite.root));
    if (!ours && (await services.belongsElsewhere(file))) return;
    choice.everything ??= `no test imports ${name}, so any may read it`;
  }

  /** Adds the tests that import one of the files, or ran a file that does. */
  private async addDependants(files: string[], reason: string): Promise<ReturnType<Imports["dependants"]>> {
    const dependants = (await this.services.imports()).dependants(...files);
    const shares = dependants.measured.flatMap((file) => [...(this.model.files.get(file)?.shares ?? [])]);
    this.choice.addTestFiles(dependants.tests, reason);
    this.choice.addShares(
      shares.filter((share) => !this.isShared(share)),
      reason,
    );
    return dependants;
  }

  /** Adds the tests that ran the lines with the marker, or else all that depend on its file. */
  private async byMarker([file, marker]: Marked, reason: string): Promise<void> {
    const { model, choice } = this;
    const { text = "", inexact, measurable } = model.files.get(file) ?? {};
    const spans = text ? await this.services.functions.in(file, text) : [];
    const users = linesOf(text).flatMap((line, row) => {
      if (!marker.test(line) || NO_USE.test(line)) return [];
      const [span] = around(spans, row, row + 1);
      return [
        span &&
          (measurable?.touches(row)
            ? model.sharesAt(file, row)
            : model.sharesAt(file, span.first, span.last)),
      ];
    });
    const shares = users.flatMap((some) => some ?? []);
    const unsure = inexact || users.length === 0 || users.includes(undefined) || shares.some(this.isShared);
    if (unsure) await this.addDependants([file], reason);
    else choice.byCoverage.add(file);
    choice.addShares(unsure ? [] : shares, reason);
  }

  /** Whether it ran outside any test, with no narrower scope than the suite. */
  private readonly isShared = ({ outside, owners }: Share): boolean =>
    outside && owners[0]?.id === this.suite.root;

  private nameOf(file: string): string {
    return relativePosix(this.suite.root, file);
  }
}

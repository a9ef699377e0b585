import path from "node:path";
import { LineDiff } from "../base/line-diff.ts";
import { isWithin, relativePosix } from "../base/paths.ts";
import type { CoverageModel, MeasuredFile, Share } from "../coverage/model.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import type { Suite } from "../discovery/suites.ts";
import { type Change, Choice } from "./choice.ts";
import { around, type Functions } from "./functions.ts";
import type { Imports } from "./imports.ts";
import { beneficiariesOf } from "./memoised.ts";
import { rewrittenRows } from "./statements.ts";

/** Prose and the settings of other tools. They matter only if the code names them. */
const INERT =
  /(^|\/)(\.(github|vscode|idea)\/.*|(README|CHANGELOG|CHANGES|HISTORY|NEWS|LICEN[CS]E|CONTRIBUTING|AUTHORS)(\.(md|rst|txt))?|\.(gitignore|editorconfig|mailmap))$/;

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
  readonly choice = new Choice();

  constructor(
    private readonly suite: Suite,
    private readonly model: CoverageModel,
    private readonly services: AssessmentServices,
  ) {}

  async add(change: Change): Promise<void> {
    if (this.choice.everything) return;
    const name = this.nameOf(change.path);
    if (this.suite.tree.get(change.path)) this.choice.addTestFiles([change.path], `they are in ${name}`);
    const doubt = await this.byCoverage(change);
    if (doubt) await this.byImports(change.path, doubt);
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

    const others = await beneficiariesOf(model, this.services.functions, {
      path: file,
      span,
      row,
      witnesses,
    });
    if ([...others.shares].some(this.isShared)) return "its result may be kept from outside any test";
    choice.addShares(others.shares, `they may use a kept result of ${what}`);
    for (const holder of others.files) await this.byImports(holder, `it may keep a result of ${what}`, true);
    return undefined;
  }

  /** `loaded` says that a test was seen to load the file, so those that name it are its users if none imports it. */
  private async byImports(file: string, doubt: string, loaded: boolean = false): Promise<void> {
    const { choice, model, suite, services } = this;
    const name = this.nameOf(file);
    const imports = await services.imports();
    const { tests: importers, measured } = imports.dependants(file);
    const namers = imports.naming(measured.filter((dependant) => model.files.get(dependant)?.shares.size));
    const tests = importers.length > 0 || loaded ? [...importers, ...namers] : [];
    const shares = measured.flatMap((dependant) => [...(model.files.get(dependant)?.shares ?? [])]);
    const reason = `they depend on ${name}, and ${doubt}`;
    choice.addTestFiles(tests, reason);
    choice.addShares(
      shares.filter((share) => !this.isShared(share)),
      reason,
    );
    if (tests.length > 0 && suite.tree.get(file) && !model.files.has(file)) return;
    if (tests.length > 0) {
      choice.addTestFiles(imports.spawning(), `they start processes, which may run ${name}`);
      return;
    }
    if (INERT.test(name) && !imports.mention([path.basename(file)], "code")) return;
    const ours =
      measured.length > 0 || (isWithin(suite.root, path.dirname(file)) && !isWithin(file, suite.root));
    if (!ours && (await services.belongsElsewhere(file))) return;
    choice.everything ??= `no test imports ${name}, so any may read it`;
  }

  /** Whether it ran outside any test, with no narrower scope than the suite. */
  private readonly isShared = ({ outside, owners }: Share): boolean =>
    outside && owners[0]?.id === this.suite.root;

  private nameOf(file: string): string {
    return relativePosix(this.suite.root, file);
  }
}

import type { Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { FindSource } from "./faults.ts";
import { type ClassData, classData, fileData, outermostClass, simpleClassName } from "./members.ts";
import { classesIn } from "./selection.ts";

const LANGUAGES = ["java", "kt", "groovy", "scala"];

/** The classes of a run's files, by the names that runners give them. */
export class ClassIndex {
  private readonly listed = new Map<string, Position>();
  /** Classes that may hold tests, and get a position once they turn out to. */
  private readonly unlisted = new Map<string, Position>();

  constructor(
    private readonly report: Report,
    files: Position[],
    private readonly findSource: FindSource,
  ) {
    for (const file of files) this.add(file);
  }

  has(className: string): boolean {
    return this.listed.has(className) || this.unlisted.has(className);
  }

  /** The class with this name. A nested class of a known class is added if the source does not show it. */
  named(className: string): Position | undefined {
    const known = this.listed.get(className);
    if (known) return known;
    const cut = className.lastIndexOf("$");
    const outer = cut < 1 ? undefined : this.named(className.slice(0, cut));
    const parent = outer ?? this.unlisted.get(className);
    // An abstract class runs nothing itself: this is one of its nested classes, as a subclass inherits it.
    if (!parent || classData(parent).abstract) return undefined;
    const data: ClassData = { class: className };
    return this.report.child(parent, { type: "namespace", name: simpleClassName(className), data });
  }

  shownAs(names: string[]): Position | undefined {
    const found = [...new Set(this.listed.values())].filter(({ name }) => names.includes(name));
    return found.length === 1 ? found[0] : undefined;
  }

  /** A class outside the run's files, in the file where its name says that it is. */
  fromSource(className: string): Position | undefined {
    const outermost = outermostClass(className);
    const stem = outermost.replaceAll(".", "/");
    const source = LANGUAGES.map((ending) => this.findSource(`${stem}.${ending}`)).find(Boolean);
    const file = source === undefined ? undefined : this.report.file(source);
    if (!file) return undefined;
    this.add(file);
    this.unlisted.set(outermost, file);
    return this.named(className);
  }

  private add(file: Position): void {
    for (const position of classesIn(file)) {
      const name = classData(position).class as string;
      // Kotlin Multiplatform writes `Outer.Inner`.
      for (const spelling of [name, name.replaceAll("$", ".")]) this.listed.set(spelling, position);
    }
    for (const name of fileData(file).classes ?? []) this.unlisted.set(name, file);
  }
}

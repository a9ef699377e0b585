import path from "node:path";
import { isWithin, realPath, relativePosix } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import { pathInFile, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { PlanReport } from "../../contract.ts";
import { type BuildFacts, rulesOut } from "./cfg.ts";
import { plainName } from "./lexer.ts";
import type { CargoPackage, CargoTarget } from "./manifest.ts";
import { type ModuleFile, mountsOf } from "./modules.ts";
import { rustData } from "./syntax.ts";

/** Where a test belongs: the deepest position that exists, and the names that are still to be added. */
export interface Place {
  file: string;
  position?: Position;
  rest: string[];
}

const DOC_NAME = /^(.+?) - (?:(.*) )?\(line (\d+)\)$/;

export function isDocTest(position: Position): boolean {
  return rustData(position).doc !== undefined;
}

/** Translates between one crate's test names and positions. */
export class Crate {
  private found?: ModuleFile[];

  constructor(
    readonly owner: CargoPackage,
    readonly target: CargoTarget,
    readonly facts: BuildFacts,
    private readonly report: PlanReport,
  ) {}

  get mounts(): ModuleFile[] {
    this.found ??= mountsOf(this.target.file);
    return this.found;
  }

  /** The options with which Cargo selects it. */
  get selector(): string[] {
    const { kind, name } = this.target;
    return kind === "lib" ? ["--lib"] : [`--${kind}=${name}`];
  }

  /** What nextest calls its test binary. */
  get binaryId(): string {
    const { kind, name } = this.target;
    if (kind === "lib") return this.owner.name;
    return `${this.owner.name}::${kind === "test" ? "" : `${kind}/`}${name}`;
  }

  /** The module paths of a file, or the full names of a namespace or test. */
  namesOf(position: Position): string[] {
    const inFile = pathInFile(position).map(({ name }) => name);
    return this.mounts
      .filter(({ file }) => file === position.path)
      .map(({ names }) => [...names, ...inFile].join("::"));
  }

  /** Adds a file that no `mod` declares, under its usual module path, if the crate mentions the file or its folder. */
  adopt(file: string): boolean {
    const dir = path.dirname(this.target.file);
    if (!isWithin(file, dir)) return false;
    const names = relativePosix(dir, file)
      .replace(/(\/mod)?\.rs$/, "")
      .split("/");
    const mentions = (source: string): boolean =>
      /!\s*[({[]/.test(source) && new Set(source.match(/\w+/g)).has(names.at(-1) ?? "");
    if (!this.mounts.some((mount) => mentions(readText(mount.file) ?? ""))) return false;
    this.mounts.push({ file, names, guessed: true });
    return true;
  }

  locate(name: string): Place {
    const parts = name.split("::");
    const plain = parts.map(plainName);
    const fitting = this.mounts
      .filter(
        ({ names }) =>
          names.length < plain.length && names.every((part, index) => plainName(part) === plain[index]),
      )
      .sort((a, b) => Number(!!a.guessed) - Number(!!b.guessed) || b.names.length - a.names.length);
    const built = fitting.filter(({ cfg }) => !rulesOut(cfg, this.facts));
    const places = [...new Set([...built, ...fitting])].map((mount) => this.placeIn(mount, parts));
    // Several files can add to one module, so the test belongs to the file that lists it.
    const listed = places.find(({ position, rest }) => rest.length === 0 && position?.range);
    return listed ?? (places.toSorted((a, b) => a.rest.length - b.rest.length)[0] as Place);
  }

  private placeIn({ file, names }: ModuleFile, parts: string[]): Place {
    let position = this.report.position(file);
    let next = names.length;
    for (; position && next < parts.length; next++) {
      const child = this.childNamed(position, parts[next] as string, next === parts.length - 1);
      if (!child) break;
      position = child;
    }
    return { file, position, rest: parts.slice(next) };
  }

  private childNamed(parent: Position, name: string, isTest: boolean): Position | undefined {
    const rivals: Position[] = [];
    for (const spelling of [plainName(name), `r#${plainName(name)}`]) {
      const id = `${parent.id}::${spelling}`;
      let rival = this.report.position(id);
      for (let count = 2; rival; rival = this.report.position(`${id}#${count++}`)) rivals.push(rival);
    }
    const built = rivals.filter((child) => !rulesOut(rustData(child).cfg, this.facts));
    // A function and a module may share a name.
    return built.find(({ type }) => (type === "test") === isTest) ?? built[0] ?? rivals[0];
  }

  /** rustdoc names a test by its file, its item and its line. Those of included Markdown go on the crate's root. */
  locateDoc(name: string): Place {
    const [, relative = "", item = "", line] = DOC_NAME.exec(name) ?? [];
    const source = realPath(path.resolve(this.owner.workspaceDir, relative));
    const mounted = this.mounts.some(({ file }) => file === source);
    const file = mounted ? source : realPath(this.target.file);
    const position = this.report.position(file);
    const docs = position ? subtree(position).filter(isDocTest) : [];
    const row = Number(line) - 1;
    const exact = docs.find((doc) => (mounted && doc.range?.[0] === row) || rustData(doc).fullName === name);
    // Attributes between the comments make rustdoc's count of lines fall short.
    const itsItem = (doc: Position): boolean =>
      `::${item.replace(/<.*>/, "")}`.endsWith(`::${rustData(doc).doc}`);
    const shifted = docs.filter(
      (doc) => mounted && doc.range && doc.range[0] > row && doc.range[0] <= row + 3,
    );
    const match = exact ?? shifted.find(itsItem);
    if (match) return { file, position: match, rest: [] };
    return {
      file,
      position,
      rest: [mounted ? name.slice(relative.length + 3) : name.replace(/^.*\.\.\//, "")],
    };
  }

  /** The position of a test that ran, added if only the run knows of it. */
  place(name: string, isDoc: boolean): Position {
    const { file, position, rest } = isDoc ? this.locateDoc(name) : this.locate(name);
    const data = isDoc ? { doc: "", fullName: name } : undefined;
    return this.report.place({ under: position, file, names: rest, data });
  }
}

import { readFileSync } from "node:fs";
import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import { messageOf } from "../../../base/text.ts";
import { type Command, type Machine, type RunRequest, UserError } from "../../contract.ts";
import { childrenNamed, type XmlElement } from "../../shared/junit-xml.ts";
import { elementsAt, type Poms, textAt } from "./pom.ts";

/** What Maven said of each build, by the command that asked, and the poms' text at the time. */
export type KnownModels = Map<string, { texts: string; modules: Map<string, XmlElement> }>;

export interface Model {
  poms: Poms;
  /** The modules that Maven builds from the top, with the profiles that are active. */
  modules: string[];
  /** The poms are read as data, although profiles or outside parents may change them. */
  incomplete?: boolean;
  note?: string;
}

const DESCRIBE = "org.apache.maven.plugins:maven-help-plugin:3.5.1:effective-pom";
/** Without any of these elements the poms can be read as they are, which saves a start of Maven. */
const NEEDS_MAVEN = /<(profile|includes?|excludes?|execution|groups|excludedGroups|suiteXmlFiles?)[\s>]/;

/** Of the user's arguments, those that bear on the model. */
export function modelArguments(args: string[]): string[] {
  const takesValue = /^(-[PDs]|-gs|--(activate-profiles|define|settings|global-settings))$/;
  const alone = /^(-[PD]|-s$|-gs$|-o$|--(activate-profiles|define|settings|global-settings|offline))/;
  return args.filter((arg, index) => alone.test(arg) || takesValue.test(args[index - 1] ?? ""));
}

/**
 * The build below `top` with its parents and profiles applied, as Maven reports it, or else as its files are written.
 */
export async function modelOf(
  { machine, purpose, report }: RunRequest,
  poms: Poms,
  top: string,
  maven: Command,
  known: KnownModels,
): Promise<Model> {
  const written = { poms, modules: poms.modulesBelow(top) };
  const folders = [...new Set(written.modules.flatMap((module) => poms.lineage(module)))];
  const texts = folders.map((dir) => readText(path.join(dir, "pom.xml"))).join();
  const outsideParent = folders.some(
    (dir) => poms.lineage(dir).length === 1 && elementsAt(poms.of(dir), "parent").length > 0,
  );
  if (!outsideParent && !NEEDS_MAVEN.test(texts)) return written;

  const key = JSON.stringify([top, maven, machine.remote]);
  if (known.get(key)?.texts !== texts) {
    if (purpose === "explain")
      return { ...written, incomplete: true, note: "Plugin: read from the poms; the first run asks Maven" };
    try {
      known.set(key, {
        texts,
        modules: byFolder(poms, written.modules, poms.parse(await describe(machine, maven))),
      });
    } catch (error) {
      if (error instanceof UserError) throw error;
      const unread = "so profiles and parents from outside the project are not allowed for";
      report.warnOnce(`Maven did not give its effective pom, ${unread}: ${messageOf(error)}`);
      return { ...written, incomplete: true };
    }
  }
  const modules = known.get(key)?.modules as Map<string, XmlElement>;
  return { poms: poms.with(modules), modules: [...modules.keys()] };
}

async function describe(machine: Machine, maven: Command): Promise<Buffer> {
  const output = machine.scratchPath("effective-pom.xml");
  const command = [...maven.command, "--batch-mode", "--quiet", `-Doutput=${output}`, DESCRIBE];
  const { code, stdout, stderr } = await machine.exec({ ...maven, command });
  if (code > 128) throw new UserError("Maven was ended while it read the build, so no test was run.");
  if (code !== 0) throw new Error((/\[ERROR\] (.*)/.exec(stdout)?.[1] ?? stderr.trim()).slice(0, 300));
  return readOn(machine, output, maven.cwd);
}

/** A file that Maven wrote, wherever it ran. */
export async function readOn(machine: Machine, file: string, cwd: string): Promise<Buffer> {
  if (!machine.remote) return readFileSync(file);
  return Buffer.from((await machine.exec({ command: ["cat", file], cwd })).stdout);
}

/** An effective pom does not say where it lies, but its build folder nearly always does. */
function byFolder(poms: Poms, folders: string[], answer: XmlElement): Map<string, XmlElement> {
  const projects = answer.name === "project" ? [answer] : childrenNamed(answer, "project");
  const deepestFirst = folders.toSorted((a, b) => b.length - a.length);
  return new Map(
    projects.flatMap((project): [string, XmlElement][] => {
      const name = textAt(project, "artifactId");
      const named = deepestFirst.filter(
        (dir) => poms.expand(dir, textAt(poms.of(dir), "artifactId") ?? "") === name,
      );
      const holds = (dir: string): boolean => isWithin(textAt(project, "build/directory") ?? "", dir);
      const folder = named.find(holds) ?? named[0] ?? deepestFirst.find(holds);
      return folder ? [[folder, project]] : [];
    }),
  );
}

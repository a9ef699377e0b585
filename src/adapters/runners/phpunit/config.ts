import path from "node:path";
import picomatch from "picomatch";
import { foldersUpFrom, isWithin, realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { childrenNamed, loadXmlParser, type XmlElement } from "../../shared/junit-xml.ts";
import { type TestScript, testScriptAt } from "./script.ts";

/** In the order in which PHPUnit looks for them. */
export const CONFIG_NAMES = ["phpunit.xml", "phpunit.dist.xml", "phpunit.xml.dist"];

/** A `<directory>`, `<file>` or `<exclude>` of a test suite. */
export interface SuiteEntry {
  path: string;
  prefix: string;
  suffix: string;
  holds(file: string): boolean;
}

export interface ConfiguredSuite {
  name: string;
  directories: SuiteEntry[];
  files: SuiteEntry[];
  excluded: SuiteEntry[];
}

export interface PhpunitConfig {
  file?: string;
  /** The Composer script that runs these suites. */
  script?: TestScript;
  bootstrap?: string;
  /** Set if a run without arguments takes only some of the suites. */
  defaultSuites?: string;
  suites: ConfiguredSuite[];
}

/** The root's config. A config that does not parse counts as empty, since PHPUnit says what is wrong when it runs. */
export function configAt(files: ProjectFiles, root: string): Promise<PhpunitConfig> {
  return files.memo(`phpunit\0config\0${root}`, async () => {
    const { file, script } = configFileOf(files, root);
    const top = file && (await parse(files.text(file) ?? ""));
    if (!file || !top) return { file, script, suites: [] };
    const dir = path.dirname(file);
    const suites = [top, ...childrenNamed(top, "testsuites")].flatMap((parent) =>
      childrenNamed(parent, "testsuite"),
    );
    const bootstrap = attribute(top, "bootstrap");
    return {
      file,
      script,
      bootstrap: bootstrap && path.resolve(dir, bootstrap),
      defaultSuites: attribute(top, "defaultTestSuite"),
      suites: suites.map((suite) => ({
        name: attribute(suite, "name") ?? "",
        directories: entriesOf(suite, "directory", dir),
        files: entriesOf(suite, "file", dir),
        excluded: entriesOf(suite, "exclude", dir),
      })),
    };
  });
}

/** A script may name a config that has another name, or that lies below its package. */
function configFileOf(files: ProjectFiles, root: string): Pick<PhpunitConfig, "file" | "script"> {
  const usualIn = (dir: string): string | undefined =>
    CONFIG_NAMES.map((name) => path.join(dir, name)).find((candidate) => files.exists(candidate));
  const composer = files.findUp(root, ["composer.json"]);
  const script = composer ? testScriptAt(files, path.dirname(composer)) : undefined;
  const named = script?.config && (usualIn(script.config) ?? script.config);
  if (named && files.exists(named) && [script.dir, path.dirname(named)].includes(root)) {
    const usual = usualIn(root);
    return script.partial && usual && usual !== named ? { file: usual } : { file: named, script };
  }
  return { file: usualIn(root), script: script?.dir === root ? script : undefined };
}

async function parse(text: string): Promise<XmlElement | undefined> {
  const parseXml = await loadXmlParser();
  try {
    const root = parseXml(text);
    return root.name === "phpunit" ? root : undefined;
  } catch {
    return undefined;
  }
}

function attribute(element: XmlElement, name: string): string | undefined {
  return element.attributes[name] || undefined;
}

function entriesOf(suite: XmlElement, kind: string, root: string): SuiteEntry[] {
  return childrenNamed(suite, kind).flatMap((element) => {
    const text = element.text.trim();
    if (!text) return [];
    const target = realPath(path.resolve(root, text));
    // The root's own name may hold glob characters, so patterns are matched below it.
    const glob = /[*?]/.test(text) ? picomatch(path.relative(root, target), { dot: true }) : undefined;
    const holds = (file: string): boolean =>
      glob
        ? foldersUpFrom(file).some((step) => glob(path.relative(root, step) || "."))
        : isWithin(file, target);
    const [prefix = "", suffix = "Test.php"] = [attribute(element, "prefix"), attribute(element, "suffix")];
    return [{ path: target, prefix, suffix, holds }];
  });
}

/** The suite that takes a file. */
export function suiteOf({ suites }: PhpunitConfig, file: string): ConfiguredSuite | undefined {
  const name = path.basename(file);
  const finds = ({ prefix, suffix, holds }: SuiteEntry): boolean =>
    name.startsWith(prefix) && name.endsWith(suffix) && holds(file);
  return suites.find(
    ({ directories, files, excluded }) =>
      files.some(({ holds }) => holds(file)) ||
      (directories.some(finds) && !excluded.some(({ holds }) => holds(file))),
  );
}

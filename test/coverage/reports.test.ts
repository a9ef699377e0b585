import { readdirSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "../support/index.ts";
import { test } from "./support.ts";

const SOURCE = "one\ntwo\n\nfour\nfive\nsix\nseven\n";
const lcov = (file: string) =>
  `TN:\nSF:${file}\nFN:1,f\nDA:1,3\nDA:2,1\nDA:4,0\nDA:5,0\nDA:6,1\nDA:7,0\nBRDA:2,0,0,1\nBRDA:2,0,1,-\nend_of_record\n`;
const LINES = { ran: [1, 2, 6], missed: [4, 5, 7] };
const PROJECT = { "src/a 100%.x": SOURCE, "out/lcov.info": lcov("src/a 100%.x") };
const FILE = "src/a 100%.x";

test("a loaded report fills the gutter, whose marks follow edits", async ({ editor, project, covering }) => {
  project.write(PROJECT);
  await editor.open(FILE);
  await editor.command("Neotest coverage load out/lcov.info");
  await expect.poll(covering.gutter).toBe("▎▞ ░░▎░");
  await editor.command("set statusline=%{%v:lua.require'neotest'.coverage.statusline()%}");
  expect(await editor.screen()).toMatch(/^50%$/m);

  const visited: number[] = [];
  for (const call of ["next", "next", "next", "prev"]) {
    await covering.call(call);
    visited.push(await editor.lua("return vim.fn.line('.')"));
  }
  expect(visited).toEqual([4, 7, 7, 4]);

  await editor.lua(
    `vim.fn.sign_define("git", { text = "+" }); vim.fn.sign_place(0, "git", "git", "%", { lnum = 1, priority = 6 })`,
  );
  expect(await editor.screen()).toMatch(/^\+ one\n▞ two$/m);

  await editor.keys("ggOnew<Esc>3GA!<Esc>5Gdd");
  await expect.poll(covering.gutter).toBe(" ~  ~~~");
  expect(await covering.file(FILE)).toMatchObject({ stale: true, lines: [{ line: 1, hits: 3 }, {}, {}, {}] });
  expect(await editor.screen()).toMatch(/^~50%$/m);
  await editor.command("undo 0");
  await expect.poll(covering.gutter).toBe("▎▞ ░░▎░");

  await editor.command("Neotest coverage toggle");
  await expect.poll(covering.gutter).toBe("       ");
  await editor.command("Neotest coverage report");
  await expect
    .poll(editor.screen)
    .toMatch(/50% +3\/6 +50% +1\/2 +src\/.*\n.*50% +3\/6 +50% +1\/2 +a 100%\.x/);
  await editor.keys("G<CR>");
  await expect.poll(covering.gutter).toBe("▎▞ ░░▎░");
});

test("a line where only a branch starts is marked, and counts for branches alone", async ({
  editor,
  project,
  covering,
}) => {
  project.write({
    [FILE]: SOURCE,
    "lcov.info": `SF:${FILE}\nDA:1,1\nBRDA:2,0,0,1\nBRDA:2,0,1,0\nend_of_record\n`,
  });
  await editor.open(FILE);
  await covering.call("load", "lcov.info");
  await expect.poll(covering.gutter).toBe("▎▞     ");
  await covering.call("export", "again.info");
  expect(project.read("again.info")).toContain("DA:1,1\nBRDA:2,0,0,1\nBRDA:2,0,1,0\nBRF:2\nBRH:1\nLF:1\n");
  await covering.call("report");
  await expect.poll(editor.screen).toMatch(/100% +1\/1 +50% +1\/2/);
});

test("Cobertura from another machine loads by its mappings, and exports as LCOV", async ({
  editor,
  project,
  covering,
}) => {
  const lines = [1, 2, 4, 5, 6, 7].map((line) => {
    const branch = line === 2 ? ' condition-coverage="50% (1/2)"' : "";
    return `<line number="${line}" hits="${Number(LINES.ran.includes(line))}"${branch}/>`;
  });
  const classes = ["a 100%.x", "gone.x"].map(
    (name) => `<class filename="${name}"><lines>${lines.join("")}</lines></class>`,
  );
  project.write({
    [FILE]: SOURCE,
    "ci.xml": `<?xml version="1.0"?><!DOCTYPE coverage SYSTEM "coverage-04.dtd"><coverage><sources><source>/ci/app/src</source></sources>
      <packages><package><classes>${classes.join("")}</classes></package></packages></coverage>`,
  });
  await covering.call("load", "ci.xml");
  await expect.poll(editor.messages).toMatch(/None of the files in .*ci.xml is here.*path_mappings/);
  await covering.call("load", "ci.xml", {
    path_mappings: [{ local_root: project.root, remote_root: "/ci/app" }],
  });
  expect(await covering.lines(FILE)).toEqual(LINES);
  await expect.poll(editor.messages).toContain("Loaded 1 file. Not found here: 1 other, such as gone.x.");

  await covering.call("export", "new/all.info");
  expect(project.read("new/all.info")).toBe(
    `SF:${project.path(FILE)}\nDA:1,1\nDA:2,1\nDA:4,0\nDA:5,0\nDA:6,1\nDA:7,0\nBRDA:2,0,0,1\nBRDA:2,0,1,0\nBRF:2\nBRH:1\nLF:6\nLH:3\nend_of_record\n`,
  );
});

test("JaCoCo's files are found by package and module, and several reports are merged", async ({
  editor,
  project,
  covering,
}) => {
  const source = "package shop.cart\nfun one() = 1\nfun two() = 2\nfun three() = 3\n";
  const file = (name: string, ran: number) => {
    const lines = [2, 3, 4].map(
      (nr) => `<line nr="${nr}" ci="${nr === ran ? 5 : 0}" mb="1" cb="${Number(nr === ran)}"/>`,
    );
    return `<package name="shop/cart"><sourcefile name="${name}">${lines.join("")}</sourcefile></package>`;
  };
  const [APP, LIB] = ["app/src/main/kotlin/Cart.kt", "lib/src/main/java/shop/cart/Cart.kt"];
  project.write({
    [APP]: source,
    [LIB]: source,
    "app/src/main/kotlin/other/Cart.kt": "package other\n",
    "app/build/unit tests.xml": `<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report>${file("Cart.kt", 2)}</report>`,
    "all.xml": `<report><group name="app">${file("Cart.kt", 3)}</group><group name="lib">${file("Cart.kt", 4)}</group></report>`,
    "either.xml": `<report>${file("Cart.kt", 2)}</report>`,
  });
  await editor.command("Neotest coverage load app/build/unit\\ tests.xml all.xml either.xml");
  await expect.poll(editor.messages).toMatch(/Loaded 2 files. Left out, .* such as shop\/cart\/Cart.kt/);
  expect(await covering.lines(APP)).toEqual({ ran: [2, 3], missed: [4] });
  expect(await covering.lines(LIB)).toEqual({ ran: [4], missed: [2, 3] });
  expect((await covering.file(LIB))?.lines[2]).toMatchObject({ hits: 1, branches: 2, branches_taken: 1 });
  await editor.command("Neotest coverage load app/build/unit tests.xml");
  await expect.poll(() => covering.lines(APP)).toEqual({ ran: [2], missed: [3, 4] });
});

test("a name under two of Cobertura's sources is given to neither file", async ({
  editor,
  project,
  covering,
}) => {
  const classes = ["twin.x", "only.x"].map(
    (name) => `<class filename="${name}"><lines><line number="1" hits="1"/></lines></class>`,
  );
  project.write({
    ...Object.fromEntries(["a/twin.x", "b/twin.x", "b/only.x"].map((name) => [name, SOURCE])),
    "ci.xml": `<coverage><sources><source>a</source><source>b</source></sources>
      <packages><package><classes>${classes.join("")}</classes></package></packages></coverage>`,
  });
  await covering.call("load", "ci.xml");
  expect([await covering.file("a/twin.x"), await covering.file("b/twin.x")]).toEqual([null, null]);
  expect((await covering.lines("b/only.x")).ran).toEqual([1]);
  await expect.poll(editor.messages).toContain("several files have the same name: 1 other, such as twin.x");
});

test("an export replaces an earlier LCOV report, and any other file only with a !", async ({
  editor,
  project,
  covering,
}) => {
  project.write({ ...PROJECT, "notes.py": "# Only a comment\n" });
  await covering.call("load", "out/lcov.info");
  for (const name of [FILE, "notes.py", "out/lcov.info"]) await covering.call("export", name);
  expect(project.read(FILE)).toBe(SOURCE);
  expect(project.read("notes.py")).toBe("# Only a comment\n");
  expect(project.read("out/lcov.info")).toContain(`SF:${project.path(FILE)}`);
  await expect.poll(editor.messages).toContain("notes.py cannot be written: it exists and is not an LCOV");
  for (const command of ["Neotest! coverage export", "Neotest coverage export!"]) {
    project.write({ "notes.py": "x = 1\n" });
    await editor.command(`${command} notes.py`);
    await expect.poll(() => project.read("notes.py")).toContain("end_of_record");
  }
});

test("a damaged or oversized report is refused with its cause, and leaves what was there", async ({
  editor,
  project,
  covering,
}) => {
  const bad = {
    "cut.info": [lcov(FILE).replace("end_of_record\n", ""), "it is cut short"],
    "typo.info": [lcov(FILE).replace("DA:4,0", "DA:x"), 'line 6 is not LCOV: "DA:x"'],
    "cut.xml": ["<coverage><packages>", "it is cut short or malformed"],
    "junit.xml": ["<testsuite/>", "its <testsuite> is not Cobertura's"],
    "huge.info": ["", "it is larger than 64 MB"],
  };
  project.write({ ...PROJECT, "windows.info": `\uFEFF${lcov("src\\a 100%.x").replaceAll("\n", "\r\n")}` });
  await covering.call("load", "windows.info");
  for (const [name, [text, cause]] of Object.entries(bad)) {
    project.write({ [name]: text as string });
    if (name === "huge.info") truncateSync(project.path(name), 65 * 2 ** 20);
    await covering.call("load", name);
    await expect.poll(editor.messages).toContain(`${name} cannot be loaded: ${cause}`);
  }
  expect(await covering.lines(FILE)).toEqual(LINES);
});

test("a report that is older than a source is stale for it", async ({ project, covering }) => {
  project.write(PROJECT);
  utimesSync(project.path("out/lcov.info"), 1000, 1000);
  await covering.call("load", "out/lcov.info");
  expect((await covering.file(FILE))?.stale).toBe(true);
});

test("coverage survives a restart, stale if its file changed meanwhile, until it is cleared", async ({
  editor,
  project,
  covering,
}) => {
  project.write(PROJECT);
  await covering.call("load", "out/lcov.info");
  await editor.quit();
  expect(await covering.file(FILE)).toMatchObject({ stale: false });
  await editor.quit();
  project.write({ [FILE]: `zero\n${SOURCE}` });
  expect(await covering.file(FILE)).toMatchObject({ stale: true });
  expect((await covering.lines(FILE)).ran).toEqual([2, 3, 7]);
  await covering.call("clear");
  await editor.quit();
  expect(await covering.file(FILE)).toBeNull();
});

test("a store of version 1 opens; a damaged one is set aside, and a newer one left", async ({
  editor,
  project,
  covering,
}) => {
  project.write(PROJECT);
  const dir = path.join(editor.home, "STATE/nvim/neotest/coverage");
  const stored = () => readdirSync(dir).filter((name) => !name.endsWith(".tmp"));
  await covering.call("load", "out/lcov.info");
  await editor.quit();
  await expect.poll(stored).toHaveLength(1);
  const [name = ""] = stored();
  const reopenWith = async (content: object) => {
    await editor.quit();
    writeFileSync(path.join(dir, name), gzipSync(JSON.stringify(content)));
    return covering.lines(FILE);
  };
  const first = {
    version: 1,
    id: `loaded:${project.root}`,
    root: project.root,
    inventory: [],
    footprints: [
      ["AAAAAAEAAAA=", "", ""],
      ["AQAAAA==", "BQAAAA==", ""],
    ],
    files: [{ path: project.path(FILE), text: SOURCE, measurable: 0 }],
    shares: [{ owners: [], ran: [0, 1] }],
  };
  expect(await reopenWith(first)).toEqual({ ran: [2], missed: [1] });
  expect(await reopenWith({ ...first, version: 2 })).toEqual({ ran: [], missed: [] });
  await expect.poll(editor.messages).toContain("its format is version 2. It is left as it is");
  expect(await reopenWith({ ...first, footprints: [] })).toEqual({ ran: [], missed: [] });
  await expect.poll(editor.messages).toContain("its contents have the wrong shape. It is set aside");
  expect(stored()).toEqual([`${name}.damaged`]);
});

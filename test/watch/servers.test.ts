import { type Editor, expect, needs, ROOT } from "../support/index.ts";
import { NO_BYTECODE, PYTHON, test } from "./watching.ts";

async function attach(editor: Editor, file: string, name: string, program: string): Promise<void> {
  await editor.open(file);
  await editor.lua(
    `local name, program = ...
     local init_options = { disableAutomaticTypingAcquisition = true }
     vim.lsp.start({ init_options = init_options, name = name, cmd = { program, "--stdio" }, root_dir = vim.fn.getcwd() })`,
    name,
    program,
  );
  await expect.poll(() => editor.lua("return #vim.lsp.get_clients({ bufnr = 0 })")).toBe(1);
}

/** Only config says where these modules are, so nothing but a server finds them. */
const ELSEWHERE = {
  "pytest.ini": "[pytest]\npythonpath = far/away .venv/lib\n",
  "pyrightconfig.json": `{ "extraPaths": ["far/away", ".venv/lib"] }`,
  ".venv/lib/installed.py": "",
  "far/away/middle.py": `"é🎉🎉🎉🎉🎉🎉🎉🎉"; import b\nVALUE = b.VALUE\n`,
  "far/away/b.py": "from c import VALUE\n",
  "far/away/unrelated.py": "",
  "far/away/c.py": "VALUE = 1\n",
  "tests/test_a.py": "import json, installed, middle\n\ndef test_value():\n    assert middle.VALUE == 1\n",
};

test("pyright finds what imports alone do not, even if it starts later", async ({
  editor,
  project,
  watching,
  skip,
}) => {
  needs(skip, "pytest", "pyright-langserver");
  project.write(ELSEWHERE);
  await editor.start({ env: NO_BYTECODE });
  await watching.start("tests/test_a.py");
  expect(await watching.runs()).toBe(1);
  expect(await watching.explain()).toContain("far/away/middle.py (used in the last run)");

  await attach(editor, "tests/test_a.py", "pyright", "pyright-langserver");
  expect(await watching.runs()).toBe(0);
  expect((await watching.explain()).split("\n").slice(1).sort()).toEqual([
    // The server's answers about an environment are dropped, so only the run speaks for this file.
    "  .venv/lib/installed.py (used in the last run)",
    "  far/away/b.py (pyright, from far/away/middle.py)",
    "  far/away/c.py (pyright, from far/away/b.py)",
    "  far/away/middle.py (pyright, from tests/test_a.py)",
    "  pytest.ini (runner config, from tests/test_a.py)",
    "  tests/test_a.py (test file)",
  ]);
  expect(await watching.runsAfter({ "far/away/unrelated.py": "#\n" })).toBe(0);
  expect(await watching.runsAfter({ "far/away/b.py": "VALUE = 2\n" })).toBe(1);
  expect(await watching.status("test_value")).toBe("failed");
  expect(await watching.explain()).not.toContain("c.py");
  // Neovim lists a file, unloaded, as soon as a server sends a diagnostic for it.
  expect(await editor.lua("return #vim.fn.getbufinfo({ bufloaded = true })")).toBe(1);
  expect(await editor.messages()).toBe("neotest: Watching test_a.py.");
});

test.for(["typescript-language-server", "no server"])(
  "TypeScript two imports away, with %s",
  async (server, { editor, project, watching, skip }) => {
    project.link("node_modules", `${ROOT}/node_modules`);
    project.write({
      "package.json": `{ "type": "module", "devDependencies": { "vitest": "*" } }`,
      // Without the types of Vitest and of the browser, the server starts many times faster.
      "tsconfig.json": JSON.stringify({
        compilerOptions: { module: "preserve", types: [], lib: ["es5"], paths: { vitest: ["./stub.d.ts"] } },
      }),
      "stub.d.ts": "export const expect: any, test: any;\n",
      "src/base.ts": "export const base: number = 1;\n",
      "src/middle.ts": `import { base } from "./base";\nexport const value = base;\n`,
      "src/unrelated.ts": "export {};\n",
      "a.test.ts": `
        import { expect, test } from "vitest";
        import { value } from "./src/middle";
        test("value", () => expect(value).toBe(1));
      `,
    });
    if (server !== "no server") {
      needs(skip, server);
      await attach(editor, "a.test.ts", "ts_ls", server);
    }
    await watching.start("a.test.ts");
    expect(await watching.runs()).toBe(1);
    const how = server === "no server" ? "import" : "ts_ls";
    // The server only knows once it has loaded the project.
    await expect.poll(watching.explain).toContain(`src/base.ts (${how}, from src/middle.ts)`);
    expect(await watching.runsAfter({ "src/unrelated.ts": "export {};;\n" })).toBe(0);
    expect(await watching.runsAfter({ "src/base.ts": "export const base = 2;\n" })).toBe(1);
    expect(await watching.status("value")).toBe("failed");
  },
);

test("a user's query that has no parser gives way to the shipped one", async ({
  editor,
  project,
  watching,
  skip,
}) => {
  needs(skip, "pytest", "pyright-langserver");
  project.write(PYTHON);
  await editor.start({ setup: `{ watch = { symbol_queries = { python = "(identifier) @symbol" } } }` });
  await attach(editor, "tests/test_a.py", "pyright", "pyright-langserver");
  await watching.start("tests/test_a.py");
  await watching.runs();
  expect(await watching.explain()).toContain("app/middle.py (pyright");
  expect(await editor.messages()).toContain("Neovim has no tree-sitter parser for python");
});

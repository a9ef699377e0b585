import { describe } from "vitest";
import { dedent, expect, test } from "../support/index.ts";
import { manifest, needsCargo } from "./project.ts";

const OUTCOMES = `
  #[test]
  fn compares() {
      println!("test prints ... FAILED");
      assert_eq!(1 + 1, 3, "a note");
  }

  #[test]
  fn prints() {
      println!("mine alone");
      std::thread::sleep(std::time::Duration::from_millis(20));
  }

  #[test]
  fn imitates() {
      let text = "test compares ... ok\\ntest ghost ... FAILED\\ntest prints ... FAILED\\nno end of line";
      std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()).unwrap();
  }

  #[test]
  #[ignore = "later"]
  fn ignored() {}

  #[test]
  #[should_panic]
  fn panics() { panic!() }

  #[test]
  #[should_panic]
  fn stays_calm() {}

  #[test]
  fn returns() -> Result<(), String> { Err("no".into()) }
`;

describe.for(["cargo test", "nextest"])("with %s", (runner) => {
  const config = runner === "nextest" ? { ".config/nextest.toml": "" } : undefined;
  needsCargo(...(config ? ["cargo-nextest"] : []));

  test("each test has its own output, duration and errors, whatever it prints", async ({
    editor,
    project,
  }) => {
    project.write({ ...config, "Cargo.toml": manifest("p"), "src/lib.rs": OUTCOMES });
    await editor.run(project.path("src/lib.rs"), { env: { RUST_BACKTRACE: "0" } });
    expect(await editor.tree()).toBe(
      dedent(`
        ✗ src
          ✗ lib.rs
            ✗ compares
            ✓ prints
            ✓ imitates
            - ignored
            ✓ panics
            ✗ stays_calm
            ✗ returns`),
    );
    const errorsOf = async (name: string) => (await editor.position(name))?.result?.errors;
    expect(await errorsOf("compares")).toMatchObject([
      {
        message: "assertion `left == right` failed: a note\n  left: 2\n right: 3",
        actual: "2",
        expected: "3",
        line: 3,
      },
    ]);
    expect(await errorsOf("stays_calm")).toMatchObject([
      { message: expect.stringMatching(/^test did not panic/), line: 28 },
    ]);
    expect(await errorsOf("returns")).toMatchObject([{ message: 'Error: "no"', line: 31 }]);
    expect((await editor.output("prints")).trim()).toBe("mine alone");
    expect((await editor.position("prints"))?.result?.duration_ms).toBeGreaterThanOrEqual(20);
    expect(await editor.output("lib.rs")).toContain(config ? "Nextest run" : "3 passed; 3 failed");
    expect(await editor.output("lib.rs")).not.toMatch(/"reason":|"event":/);
    expect(await editor.messages()).toBe("");
  });

  test("results stream, and a second run really runs", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("p"),
      "src/lib.rs": `
        #[test]
        fn first() {}

        #[test]
        fn held() {
            while std::fs::remove_file("latch").is_err() {
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
        }
      `,
    });
    await editor.start();
    for (let round = 0; round < 2; round++) {
      const run = editor.run(project.root);
      await expect.poll(editor.tree).toContain("✓ first\n    … held");
      project.write({ latch: "" });
      await run;
      expect(project.has("latch")).toBe(false);
      expect(await editor.tree()).toContain("✓ held");
    }
  });

  test("a build error shows on its file, or on the file that was run", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("p"),
      "src/lib.rs": '#[test]\nfn one() {}\n\npub fn bad() {\n    println!("{}", missing);\n}\n',
      "tests/it.rs": "#[test]\nfn two() {}\n",
    });
    await editor.run(project.root);
    expect((await editor.position("lib.rs"))?.result).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringContaining("cannot find value `missing`"), line: 4 }],
    });
    expect(await editor.output("lib.rs")).toContain("E0425");
    await editor.run(project.path("tests/it.rs::two"));
    expect((await editor.position("it.rs"))?.result?.errors?.[0]).toMatchObject({
      message: expect.stringMatching(/^cannot find/),
      cause: { path: project.path("src/lib.rs"), line: 4 },
    });
    expect((await editor.rows()).filter(({ type, result }) => type === "test" && result)).toEqual([]);
  });

  test("a binary that dies is never green, and the others still run", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("p"),
      "tests/aborts.rs": `
        #[test]
        fn aborts() {
            std::io::Write::write_all(&mut std::io::stderr(), b"\\ntest tests/ui/case.rs ... ok\\n").unwrap();
            std::process::abort()
        }`,
      "tests/fails.rs": "#[test]\nfn fails() { panic!() }\n",
      "tests/fine.rs": "#[test]\nfn fine() {}\n",
    });
    await editor.run(project.root);
    const statuses = (await editor.rows())
      .filter(({ type }) => type === "file")
      .map(({ result }) => result?.status);
    expect(statuses).toEqual(["failed", "failed", "passed"]);
  });
});

describe("with cargo test", () => {
  needsCargo();

  test("one thread, no capture and a runner of the user's give the same verdicts", async ({
    editor,
    project,
  }) => {
    project.write({
      "Cargo.toml": manifest("p"),
      ".cargo/config.toml": "[target.'cfg(unix)']\nrunner = \"env\"\n",
      "src/lib.rs": OUTCOMES,
    });
    await editor.run(project.root, {
      extra_args: ["-q", "--", "--test-threads=1", "--nocapture", "--include-ignored"],
    });
    expect((await editor.tree()).replace(/[^✓✗·-]/g, "")).toBe("✗✗✗✓✓✓✓✗✗");
    expect((await editor.position("compares"))?.result?.errors).toMatchObject([{ line: 3 }]);
    expect(await editor.output("prints")).toContain("mine alone");
  });

  test("a broken manifest and a missing cargo are reported in their own words", async ({
    editor,
    project,
  }) => {
    project.write({ "Cargo.toml": "[package\n", "src/lib.rs": "#[test]\nfn one() {}\n" });
    await editor.run(project.path("src/lib.rs"));
    expect((await editor.position("lib.rs"))?.result).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringContaining("Cargo.toml") }],
    });
    await editor.run(project.path("src/lib.rs"), { env: { PATH: project.root } });
    expect(await editor.messages()).toContain("cargo is not on PATH. Install it");
  });
});

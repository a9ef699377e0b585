// What logs and traces cost, and how the editor and the host bear a test that floods them.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { inEditor, median } from "./measure.mjs";

const FILES = {
  "pytest.ini": "[pytest]\n",
  "work.py": `import logging
def share(total, people):
    print("splitting", total, people)
    logging.getLogger("work").warning("among %d", people)
    return total // people
def add_up(count):
    total = 0
    for number in range(count):
        total += number
    return total
def flood(count):
    for number in range(count):
        print("line", number)
def forever():
    number = 0
    while True:
        number += 1
`,
  "test_logs.py": `import pytest, work
@pytest.mark.parametrize("people", range(1, 501))
def test_share(people):
    assert work.share(0, people) == 0
`,
  "test_plain.py": `import pytest, work
@pytest.mark.parametrize("people", range(1, 501))
def test_share(people):
    assert people % 10 or work.share(0, people) == 0
`,
  "test_one.py": "import work\ndef test_one():\n    assert work.share(4, 2) == 2\n",
  "test_steps.py": "import work\ndef test_steps():\n    assert work.add_up(5000)\n",
  "test_flood.py": "import work\ndef test_flood():\n    work.flood(1_000_000)\n",
  "test_forever.py": "import work\ndef test_forever():\n    work.forever()\n",
};

const RUNS = 4;

/** The titles and measurements of the section. */
export function valueCosts(plugin, scratch) {
  const dir = path.join(scratch, "values");
  mkdirSync(dir);
  for (const [name, text] of Object.entries(FILES)) writeFileSync(path.join(dir, name), text);
  const measure = (plan) =>
    inEditor(plugin, dir, { scenario: "values", runs: 1, ...plan }, undefined, { script: "values.lua" });
  const later = (plan) => () => {
    const { run_ms, cpu_ms, ...others } = measure({ runs: RUNS, ...plan });
    const steps = plan.steps && {
      step_ms: others.step_ms,
      slowest_step_ms: others.slowest_step_ms,
      steps: others.steps,
    };
    return { run_ms: median(run_ms.slice(1)), cpu_ms: median(cpu_ms.slice(1)), ...steps };
  };
  const flood = (plan) => () => {
    const { stall_ms, stall_cpu_ms, host_mb } = measure(plan);
    return { stall_ms, stall_cpu_ms, host_mb };
  };
  const withAndWithout = (file) => ({ "logs off": later({ file, logs: false }), "logs on": later({ file }) });
  return [
    ["One test that prints and logs", withAndWithout("test_one.py")],
    ["500 tests, of which every tenth prints and logs", withAndWithout("test_plain.py")],
    ["500 tests that all print and log", withAndWithout("test_logs.py")],
    [
      "A test of 10,000 steps, and 200 steps through its trace",
      {
        untraced: later({ file: "test_steps.py" }),
        traced: later({ file: "test_steps.py", trace: true, steps: 200 }),
      },
    ],
    [
      "Floods, with the source open",
      {
        "a million lines": flood({ file: "test_flood.py" }),
        "endless, traced": flood({ file: "test_forever.py", trace: true, stop_ms: 5000, steps: 20 }),
      },
    ],
  ];
}

import { GoModule } from "../../src/adapters/runners/go/module.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";

test("a test file is related to its package, its local imports and the module's config", ({ project }) => {
  project.write({
    "go.work": "go 1.20\nuse (\n\t./app // the program\n\t./lib\n)\n",
    "app/go.mod": "module example.test/app\n",
    "app/a_test.go":
      'package app\nimport (\n\t"fmt"\n\tu "example.test/app/util"\n)\nimport "example.test/lib"\n',
    "app/a.go": "package app\n",
    "app/util/u.go": "package util\n",
    "app/util/u_test.go": "package util\n",
    "app/unused/x.go": "package unused\n",
    "lib/go.mod": "module example.test/lib\n",
    "lib/l.go": "package lib\n",
  });
  const related = new GoModule(new ProjectFiles(), project.path("app")).related(
    project.path("app/a_test.go"),
  );
  expect(related).toEqual([
    { path: project.path("app/a.go"), how: "same package" },
    { path: project.path("app/util/u.go"), how: "import" },
    { path: project.path("lib/l.go"), how: "import" },
    { path: project.path("app/go.mod"), how: "runner config" },
    { path: project.path("go.work"), how: "runner config" },
  ]);
});

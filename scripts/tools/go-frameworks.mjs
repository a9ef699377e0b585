import { writeFileSync } from "node:fs";
import path from "node:path";
import { run } from "../project.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["go/"];

const MODULES = ["github.com/onsi/ginkgo/v2@v2.37.0", "gopkg.in/check.v1@v1.0.0-20180628173108-788fd7840127"];

/** Ginkgo and gocheck in a module cache of their own: unlike a copied vendor folder, it is compiled only once. */
export function provide() {
  once("go-frameworks", MODULES, (cwd) => {
    const options = {
      cwd,
      env: { ...process.env, GOMODCACHE: path.join(cwd, "_modules"), GOFLAGS: "-modcacherw" },
    };
    const imports = MODULES.map((module) => `import _ "${module.split("@")[0]}"\n`);
    writeFileSync(path.join(cwd, "go.mod"), "module example.test/p\n");
    writeFileSync(path.join(cwd, "p.go"), `package p\n\n${imports.join("")}`);
    run("go", ["get", ...MODULES], options);
    run("go", ["get", "."], options);
  });
}

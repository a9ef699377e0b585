import { writeFileSync } from "node:fs";
import path from "node:path";
import { run } from "../project.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["go/"];

const VERSION = "v1.11.1";

/** A module with testify in its vendor folder and in Go's module cache, so that tests need no network. */
export function provide() {
  once("testify", [`github.com/stretchr/testify@${VERSION}`], (cwd) => {
    const manifest = `module example.test/p\n\ngo 1.20\n\nrequire github.com/stretchr/testify ${VERSION}\n`;
    writeFileSync(path.join(cwd, "go.mod"), manifest);
    writeFileSync(path.join(cwd, "p.go"), 'package p\n\nimport _ "github.com/stretchr/testify/suite"\n');
    run("go", ["mod", "tidy"], { cwd });
    run("go", ["mod", "vendor"], { cwd });
  });
}

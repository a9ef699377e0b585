import path from "node:path";
import { run, toolsEnv } from "../project.mjs";
import { expose, once } from "../provide.mjs";

export const usedBy = ["debug/"];

const DELVE = "github.com/go-delve/delve/cmd/dlv@v1.27.2";

export function provide() {
  const dir = once("delve", [DELVE], (GOBIN) =>
    run("go", ["install", DELVE], { env: { ...toolsEnv(), GOBIN, CGO_ENABLED: "0" } }),
  );
  expose("dlv", path.join(dir, "dlv"));
}

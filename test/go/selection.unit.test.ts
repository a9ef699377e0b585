import { divideFlags } from "../../src/adapters/runners/go/flags.ts";
import { expect, test } from "../support/index.ts";

test("arguments are divided between the build and the binary", () => {
  expect(
    divideFlags(["-tags", "a,b", "-race", "--timeout=1s", "-short", "-v", "-update", "-args", "-x"]),
  ).toEqual({
    build: ["-tags=a,b", "-race"],
    binary: ["-test.timeout=1s", "-test.short", "-update", "-x"],
  });
});

import { test as base, needs } from "../support/index.ts";

export const test = base.extend<{ rspec: undefined }>({
  rspec: [
    ({ skip }, use) => {
      needs(skip, "ruby", "rspec", "bundle");
      return use(undefined);
    },
    { auto: true },
  ],
});

/** For a spec file: `ran "name"` adds a line to the file `ran`. */
export const RAN = `def ran(name) = File.write("ran", "#{name}\\n", mode: "a")`;

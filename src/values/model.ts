import type { TreeNode } from "../tree/node.ts";
import { Recording, type RecordingOptions } from "./recording.ts";
import { TestValues } from "./test-values.ts";

/** The values of one test, and the round that gave them. */
export interface Entry {
  owner: TreeNode;
  recording: Recording;
  values: TestValues;
}

/** Past this, the tests that reported longest ago lose their values. */
const MAX_BYTES = 64 * 2 ** 20;

/** The latest values of every test. They live in memory only. */
export class ValuesModel {
  /** Oldest first. */
  private readonly entries = new Map<TreeNode, Entry>();
  private bytes = 0;

  constructor(private readonly changed: () => void) {}

  /** Starts a round's recording. What the suite's last round printed outside any test goes. */
  record(options: RecordingOptions): Recording {
    this.remove(options.suite.tree.root);
    const recording: Recording = new Recording(options, (owner, change) =>
      this.update(owner, recording, change),
    );
    return recording;
  }

  /** Every entry, less those whose test is gone or has run again. */
  all(): Entry[] {
    for (const { owner, recording } of this.entries.values()) {
      const { run, suite } = recording.options;
      if (!suite.tree.holds(owner) || (owner.own?.run ?? owner.state.run) > run) this.remove(owner);
    }
    return [...this.entries.values()];
  }

  get(owner: TreeNode): Entry | undefined {
    return this.entries.get(owner);
  }

  remove(owner: TreeNode): void {
    const entry = this.entries.get(owner);
    if (!entry) return;
    this.entries.delete(owner);
    this.bytes -= entry.values.bytes;
    this.changed();
  }

  clear(): void {
    for (const owner of this.entries.keys()) this.remove(owner);
  }

  private update(owner: TreeNode, recording: Recording, change: (values: TestValues) => void): void {
    const known = this.entries.get(owner);
    // Where runs overlap, the one that began later has the last word.
    if (known && known.recording.options.run > recording.options.run) return;
    const entry = known?.recording === recording ? known : { owner, recording, values: new TestValues() };
    this.remove(owner);
    change(entry.values);
    this.entries.set(owner, entry);
    this.bytes += entry.values.bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= MAX_BYTES) break;
      this.remove(oldest);
    }
    this.changed();
  }
}

export function isStale({ owner, recording }: Entry): boolean {
  const { run, isStale: hasChanged } = recording.options;
  const own = owner.own ?? owner.previous;
  return own?.run === run ? own.result.stale === true : hasChanged(owner.path);
}

import { digest } from "../base/atomic-file.ts";
import { linesOf } from "../base/line-diff.ts";
import { readText } from "../base/project-files.ts";
import { grammarOf } from "../discovery/run-query.ts";
import { statOf } from "../discovery/stamp.ts";
import { ABSENT, type FileChange, type Versions } from "./versions.ts";

/** How a round dealt with the buffers that were modified when it began. */
export interface BufferSnapshot {
  /** For each of those files, the version of the text that ran. */
  versions: ReadonlyMap<string, string>;
  /** The texts that ran in place of the files. Absent if the round used the files on disk. */
  texts?: Record<string, string>;
}

/** A buffer knows nothing of its file's encoding and line endings, so only the lines count. */
const versionOf = (text: string | undefined): string =>
  text === undefined ? ABSENT : digest(linesOf(text).join("\n"));

/** The editor's modified buffers, as versions that lie over those of their files. */
export class Buffers {
  /** Whether any result may depend on a buffer. */
  affectResults = false;
  private edits = 0;
  private readonly modified = new Map<string, { text: string; version: string }>();
  private readonly listeners = new Set<(file: string) => void>();
  private disk = { revision: -1, versions: new Map<string, string>() };

  constructor(
    private readonly versions: Versions,
    private readonly isListed: (file: string) => boolean,
  ) {}

  /** Goes up with each change to a buffer or a file. */
  get revision(): number {
    return this.edits + this.versions.revision;
  }

  listen(listener: (file: string) => void): void {
    this.listeners.add(listener);
  }

  /** With no text, the buffer is no longer modified. */
  set(file: string, text: string | undefined): void {
    if (this.modified.get(file)?.text === text) return;
    if (text === undefined) this.modified.delete(file);
    else this.modified.set(file, { text, version: versionOf(text) });
    this.edits++;
    for (const listener of this.listeners) listener(file);
  }

  /** The text of each modified buffer. */
  texts(): Map<string, string> {
    return new Map([...this.modified].map(([file, { text }]) => [file, text]));
  }

  /** The text that the user sees. */
  textOf(file: string): string | undefined {
    return this.modified.get(file)?.text ?? readText(file);
  }

  /** With `runs`, the round takes the text of the buffers that it accepts. */
  snapshot(runs?: (file: string) => boolean): BufferSnapshot {
    this.disk.versions.clear();
    const files = this.differing().filter(runs ?? (() => true));
    this.affectResults ||= runs !== undefined || files.length > 0;
    return {
      versions: new Map(files.map((file) => [file, runs ? this.shown(file) : this.onDisk(file)])),
      texts: runs && Object.fromEntries(files.map((file) => [file, this.textOf(file) as string])),
    };
  }

  /** Adds, to the changes on disk, the files whose text in the editor is not the text that ran. */
  changesSince({ versions, texts }: BufferSnapshot, onDisk: FileChange[]): FileChange[] {
    if (!texts && versions.size === 0) return onDisk;
    const kept = texts ? onDisk.filter(({ path }) => !versions.has(path)) : onDisk;
    const edited = [
      ...[...versions].flatMap(([file, version]) => (this.shown(file) === version ? [] : file)),
      ...(texts ? this.differing().filter((file) => !versions.has(file)) : []),
    ];
    const others = edited.filter((file) => !kept.some(({ path }) => path === file));
    return [...kept, ...others.map((file) => this.changeOf(file))];
  }

  /** The modified buffers that a round did not run, as changes. */
  leftOut({ versions, texts }: BufferSnapshot): FileChange[] {
    const files = texts ? [] : this.differing().filter((file) => versions.has(file));
    return files.map((file) => this.changeOf(file));
  }

  /** No run can have been seen to read a module that is only in a buffer. */
  changeOf(file: string): FileChange {
    return { path: file, presence: !statOf(file) && !!grammarOf(file), listed: this.isListed(file) };
  }

  private differing(): string[] {
    return [...this.modified].flatMap(([file, { version }]) => (version === this.onDisk(file) ? [] : file));
  }

  private shown(file: string): string {
    return this.modified.get(file)?.version ?? this.onDisk(file);
  }

  private onDisk(file: string): string {
    if (this.disk.revision !== this.revision) this.disk = { revision: this.revision, versions: new Map() };
    const version = this.disk.versions.get(file) ?? versionOf(readText(file));
    this.disk.versions.set(file, version);
    return version;
  }
}

import { explainWatch } from "./explain.ts";
import { FolderEvents } from "./folder-events.ts";
import { Watch, type WatchRequest, type WatchServices } from "./watch.ts";

/** All watches, which share the system's handles. */
export class Watches {
  private readonly byNumber = new Map<number, Watch>();
  private readonly events: FolderEvents;

  constructor(private readonly services: Omit<WatchServices, "testsAreRunning" | "foldersChanged">) {
    const notice = (entry: string): void => {
      for (const watch of this.all()) watch.notice(entry);
    };
    this.events = new FolderEvents({ touched: notice, opened: notice, warn: services.warn });
  }

  async start(request: WatchRequest): Promise<void> {
    const watch = new Watch(request, {
      ...this.services,
      testsAreRunning: () => this.all().some(({ running }) => running),
      foldersChanged: () => this.watchFolders(),
    });
    this.byNumber.get(request.watch)?.stop();
    this.byNumber.set(request.watch, watch);
    await watch.start();
  }

  stop(number: number): void {
    this.byNumber.get(number)?.stop();
    this.byNumber.delete(number);
    this.watchFolders();
  }

  /** The editor read or wrote a file. A server only sees a change from outside once its buffer is read again. */
  touched(file: string, written: boolean): void {
    for (const watch of this.all()) {
      if (written) watch.notice(file, true);
      else watch.files.relink([file], "server");
    }
  }

  discovered(file: string): void {
    for (const watch of this.all()) watch.discovered(file);
  }

  askServers(): void {
    for (const { files } of this.all()) files.relink(files.reached.keys(), "server");
  }

  explain(about: string): string[] {
    return this.all().flatMap(({ request, files, busy }) =>
      explainWatch(request, [...files.reached.values()], busy || this.events.busy, about),
    );
  }

  private all(): Watch[] {
    return [...this.byNumber.values()];
  }

  private watchFolders(): void {
    void this.events.watch(new Set(this.all().flatMap(({ files }) => [...files.folders])));
  }
}

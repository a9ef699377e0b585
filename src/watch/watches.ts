import { explainWatch } from "./explain.ts";
import { Watch, type WatchRequest, type WatchServices } from "./watch.ts";

/** All watches, by the editor's numbers. */
export class Watches {
  private readonly byNumber = new Map<number, Watch>();

  constructor(private readonly services: WatchServices) {
    services.dependencies.index.listen((saved) => {
      for (const watch of this.byNumber.values()) watch.notice(saved);
    });
    services.dependencies.index.buffers.listen((file) => {
      for (const watch of this.byNumber.values()) void watch.noticeTyping(file);
    });
  }

  async start(request: WatchRequest): Promise<void> {
    const watch = new Watch(request, this.services);
    this.byNumber.get(request.watch)?.stop();
    this.byNumber.set(request.watch, watch);
    await watch.start();
  }

  stop(number: number): void {
    this.byNumber.get(number)?.stop();
    this.byNumber.delete(number);
  }

  /** The editor read a file. A language server only sees a change from outside once its buffer is read again. */
  read(file: string): void {
    for (const { imports } of this.byNumber.values()) if (imports.reached.has(file)) imports.update([file]);
  }

  askServers(): void {
    for (const { imports } of this.byNumber.values()) imports.update("all");
  }

  async explain(about: string): Promise<string[]> {
    const { index } = this.services.dependencies;
    await index.walked().then(() => index.settle());
    return [...this.byNumber.values()].flatMap((watch) => explainWatch(watch, about));
  }
}

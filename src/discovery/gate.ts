/** Lets background work give way to what the user is waiting for. */
export class Gate {
  private holds = 0;
  private waiting: (() => void)[] = [];

  /** Closes the gate until the returned function is called, and for `limitMs` at most. */
  hold(limitMs: number): () => void {
    this.holds++;
    let held = true;
    const release = (): void => {
      if (!held) return;
      held = false;
      clearTimeout(limit);
      if (--this.holds > 0) return;
      for (const resume of this.waiting.splice(0)) resume();
    };
    const limit = setTimeout(release, limitMs);
    return release;
  }

  async passed(): Promise<void> {
    if (this.holds > 0) await new Promise<void>((resume) => this.waiting.push(resume));
  }
}

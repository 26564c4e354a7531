/** What a load is for: the app's status, or the figures of a new view. */
export interface Due {
  status: boolean;
  scene: boolean;
}

/** Runs one load at a time. One for a new view cuts short the one that is running, so nothing queues. */
export class Loader {
  private due: Due = { status: false, scene: false };
  private running: Promise<void> | undefined;
  private current: AbortController | undefined;

  /** `load` must not throw. When its signal is aborted, what it was for is due again. */
  constructor(private readonly load: (due: Due, signal: AbortSignal) => Promise<void>) {}

  /** Resolves once nothing is due. */
  request(due: Partial<Due>): Promise<void> {
    Object.assign(this.due, due);
    if (due.scene) {
      document.body.setAttribute('aria-busy', 'true');
      this.current?.abort();
    }
    return (this.running ??= this.drain());
  }

  private async drain(): Promise<void> {
    do {
      const due = this.due;
      const { signal } = (this.current = new AbortController());
      this.due = { status: false, scene: false };
      await this.load(due, signal);
      if (signal.aborted) this.due.status ||= due.status;
    } while (this.due.status || this.due.scene);
    this.running = this.current = undefined;
    document.body.removeAttribute('aria-busy');
  }
}

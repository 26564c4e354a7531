import { SingleBar } from 'cli-progress';

export interface Progress {
  /** `fraction` is from 0 to 1. */
  update: (fraction: number, note?: string) => void;
  stop(): void;
}

const SHOW_AFTER_MS = 300;
const SAVE_CURSOR = '\x1b7';

/** A bar on standard error, if that is a terminal and the work lasts. It leaves nothing behind. */
export function startProgress(title: string): Progress {
  const startedMs = Date.now();
  let bar: SingleBar | undefined;
  let stopped = !process.stderr.isTTY;
  return {
    update(fraction, note = '') {
      if (stopped || Date.now() - startedMs < SHOW_AFTER_MS) return;
      if (!bar) {
        const format = `${title} {bar} {percentage}% {note}`;
        const looks = { barsize: 30, barCompleteChar: '█', barIncompleteChar: '░' };
        bar = new SingleBar({ format, ...looks, clearOnComplete: true, linewrap: true });
        bar.start(1000, 0, { note });
      }
      bar.update(Math.floor(Math.min(fraction, 1) * 1000), { note });
    },
    stop() {
      stopped = true;
      if (!bar) return;
      // A bar that stops goes back to the saved cursor, which would be above any message printed since it began.
      process.stderr.write(SAVE_CURSOR);
      bar.stop();
    },
  };
}

export async function withProgress<T>(
  title: string,
  work: (update: Progress['update']) => Promise<T>,
): Promise<T> {
  const progress = startProgress(title);
  return work(progress.update).finally(() => progress.stop());
}

export type CallOptions = { abortSignal: AbortSignal };

/**
 * Runs some work, and throws `lateness` once it outlasts `deadlineMs`, whether it heeds the signal or not. The time is counted
 * anew from `aliveAtMs`, when the other end last answered some other call.
 */
export async function withDeadline<T>(
  deadlineMs: number,
  lateness: string,
  work: (options: CallOptions) => Promise<T>,
  aliveAtMs: () => number = () => 0,
): Promise<T> {
  const abort = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const check = (): void => {
      const leftMs = aliveAtMs() + deadlineMs - Date.now();
      if (leftMs > 0) return void (timer = setTimeout(check, leftMs));
      reject(new Error(lateness));
      abort.abort();
    };
    timer = setTimeout(check, deadlineMs);
  });
  try {
    return await Promise.race([late, work({ abortSignal: abort.signal })]);
  } finally {
    clearTimeout(timer);
  }
}

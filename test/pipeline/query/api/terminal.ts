import { vi } from 'vitest';

/** What some work prints, with standard output a terminal or a pipe. A thrown error is returned. */
export async function printed(work, isTTY = false, columns = 200) {
  const seen = { stdout: '', stderr: '', error: undefined };
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      seen[name] += text;
      return true;
    }),
  );
  const was = { isTTY: process.stdout.isTTY, columns: process.stdout.columns };
  Object.assign(process.stdout, { isTTY, columns });
  try {
    await work();
  } catch (error) {
    seen.error = error;
  } finally {
    Object.assign(process.stdout, was);
    for (const spy of spies) spy.mockRestore();
  }
  return seen;
}

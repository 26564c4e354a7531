import { setTimeout } from 'node:timers/promises';
import { app } from '@azure/functions';
import { SettingError } from '../domain/errors.js';
import { setGrowth } from './heap.js';
import { closeRuntime, runtime } from './runtime.js';

/** The host allows 30 seconds for the whole start, and loading the code has taken some. */
const PATIENCE_MS = 10_000;

// A wrong boundary file or storage setting stops the start. A store that is only down or slow does not:
// the opening goes on, and the first invocations wait for it.
app.hook.appStart(async () => {
  setGrowth();
  await Promise.race([runtime(), setTimeout(PATIENCE_MS, undefined, { ref: false })]).catch(
    (error: unknown) => {
      if (error instanceof SettingError) throw error;
    },
  );
});

app.hook.appTerminate(closeRuntime);

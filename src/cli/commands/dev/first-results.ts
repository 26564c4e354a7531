import type { Pipeline } from '../../../pipeline/pipeline.js';
import { NO_LIMITS } from '../../../pipeline/query/question.js';
import { rank } from '../../../pipeline/query/ranking.js';
import { storedWindows } from '../../../pipeline/query/stored-windows.js';
import { readDisplay } from '../../../pipeline/stored/conventions.js';
import { printRanking } from '../../shared/output/ranking.js';
import { say } from '../../shared/terminal.js';

const SHOWN = 5;

/** Prints the best neighborhoods so far, if there is a trip yet, and says whether there was. */
export async function showFirstResults(pipeline: Pipeline): Promise<boolean> {
  const ranking = await rank({ ...storedWindows(pipeline), limits: NO_LIMITS }, { limit: SHOWN });
  if (ranking.rows.length === 0) return false;
  say('');
  say('The results so far:');
  // With no least number of rides the table has no note on --min-rides, a flag that `dev` lacks.
  await printRanking(
    'table',
    { ...ranking, minRides: 0, label: pipeline.settings.label },
    {},
    await readDisplay(pipeline),
  );
  say('');
  return true;
}

import type { Loaded } from '../../../pipeline/operations/load/load.js';
import type { Changes } from '../../../pipeline/operations/load/replace.js';
import type { StagedTally } from '../../../replay/staging.js';
import { figure } from '../../shared/output/table.js';
import { counted } from '../../shared/terminal.js';

/** What `load --format json` prints. The range and `trips` are those of `--replace`. */
export interface LoadReport extends Partial<Loaded> {
  done: boolean;
  revision: number | null;
  rides: StagedTally;
  fares: StagedTally;
  from?: string;
  to?: string;
  trips?: Changes;
}

function sideText(noun: string, tally: StagedTally): string {
  const terms = (['malformed', 'implausible'] as const).filter((term) => tally[term] > 0);
  const rejected = terms.map((term) => `${figure(tally[term])} ${term}`).join(', ');
  return counted(tally.read, noun) + (rejected && ` (${rejected})`);
}

function outcome({ done, from, to, trips, taken = 0, joined = 0 }: LoadReport): string {
  if (trips) {
    const { added, changed, voided, unchanged } = trips;
    const counts = `${counted(added, 'trip')} added, ${figure(changed)} changed, ${figure(voided)} voided and ${figure(unchanged)} as before`;
    return done
      ? `Replaced ${from} to ${to}: ${counts}.`
      : `Would replace ${from} to ${to}: ${counts}. Add --yes to do so.`;
  }
  if (taken === 0) return 'Nothing changed: no record was new, or greater than the one stored.';
  return `Stored ${counted(taken, 'new or revised record')}, and ${counted(joined, 'more trip')} came to count.`;
}

export function loadLines(report: LoadReport): (string | false | undefined)[] {
  const { rides, fares, revision, trips, conflicts = 0, pruned = 0, windows } = report;
  const at = revision === null ? '' : `, for revision ${revision}`;
  return [
    `Read ${sideText('ride', rides)} and ${sideText('fare', fares)}${at}.`,
    rides.outside + fares.outside > 0 &&
      `Skipped ${counted(rides.outside, 'ride')} and ${counted(fares.outside, 'fare')} outside the range.`,
    pruned > 0 && `Left out ${counted(pruned, 'record')} whose time is pruned.`,
    trips &&
      trips.unmatched > 0 &&
      `Not counted, for lack of a ride or a fare: ${counted(trips.unmatched, 'trip')} of these files.`,
    outcome(report),
    conflicts > 0 &&
      `${counted(conflicts, 'record')} lost to a greater one of the same revision, and went to the dead letters.` +
        (revision === null ? ' If these files are corrections, load them with --revision now.' : ''),
    windows &&
      `Windows: ${figure(windows.published)} published` +
        (windows.open > 0 ? `, ${figure(windows.open)} open and left to the timer.` : '.'),
  ];
}

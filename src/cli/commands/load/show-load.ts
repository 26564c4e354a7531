import type { GivenRevision } from '../../../domain/trip/edits.js';
import type { Loaded } from '../../../pipeline/operations/load/load.js';
import { voidsTooMany, type Changes } from '../../../pipeline/operations/load/replace.js';
import type { StagedTally, Staging } from '../../../replay/staging.js';
import { figure } from '../../shared/output/table.js';
import { counted } from '../../shared/terminal.js';

/** What `load --format json` prints. The range and `trips` are those of `--replace`. */
export interface LoadReport extends Partial<Loaded> {
  done: boolean;
  revision: number | null;
  /** The records were given as the next edit of what is stored, and so have no one revision. */
  edit?: boolean;
  rides: StagedTally;
  fares: StagedTally;
  from?: string;
  to?: string;
  trips?: Changes;
  /** The number that `--undo` takes. */
  undo?: number | null;
  /** One report for each `--corrections`. */
  corrections?: LoadReport[];
}

export const readReport = (
  { tallies }: Staging,
  given: GivenRevision | undefined,
): Pick<LoadReport, 'revision' | 'edit' | 'rides' | 'fares'> => ({
  revision: typeof given === 'number' ? given : null,
  ...(given === 'next' && { edit: true }),
  rides: tallies.ride,
  fares: tallies.fare,
});

function sideText(noun: string, tally: StagedTally): string {
  const terms = (['malformed', 'implausible'] as const).filter((term) => tally[term] > 0);
  const rejected = terms.map((term) => `${figure(tally[term])} ${term}`).join(', ');
  return counted(tally.read, noun) + (rejected && ` (${rejected})`);
}

function outcome({ done, from, to, trips, undo, taken = 0, joined = 0 }: LoadReport): string {
  if (trips) {
    const { added, changed, voided, unchanged } = trips;
    const counts = `${counted(added, 'trip')} added, ${figure(changed)} changed, ${figure(voided)} voided and ${figure(unchanged)} as before`;
    return done
      ? `Replaced ${from} to ${to}: ${counts}.${undo ? ` \`tipstream load --undo ${undo} --yes\` takes that back.` : ''}`
      : `Would replace ${from} to ${to}: ${counts}. Add --yes${voidsTooMany(trips) ? ` --voids ${voided}` : ''} to do so.`;
  }
  if (taken === 0) return 'Nothing changed: no record was new, or greater than the one stored.';
  return `Stored ${counted(taken, 'new or revised record')}, and ${counted(joined, 'more trip')} came to count.`;
}

export function loadLines(report: LoadReport): (string | false | undefined)[] {
  const { rides, fares, revision, edit, trips, conflicts = 0, overruled = 0, pruned = 0, windows } = report;
  const corrections = report.corrections?.flatMap(loadLines) ?? [];
  if (corrections.length > 0 && rides.read + fares.read === 0) return corrections;
  const at = edit ? ', to stand over what is stored' : revision === null ? '' : `, for revision ${revision}`;
  return [
    `Read ${sideText('ride', rides)} and ${sideText('fare', fares)}${at}.`,
    rides.outside + fares.outside > 0 &&
      `Skipped ${counted(rides.outside, 'ride')} and ${counted(fares.outside, 'fare')} outside the range.`,
    trips &&
      trips.strays > 0 &&
      `Left alone: ${counted(trips.strays, 'trip')} that came in the file of another month.`,
    pruned > 0 && `Left out ${counted(pruned, 'record')} whose time is pruned.`,
    trips &&
      trips.unmatched > 0 &&
      `Not counted, for lack of a ride or a fare: ${counted(trips.unmatched, 'trip')} of these files.`,
    outcome(report),
    conflicts > 0 &&
      `${counted(conflicts, 'record')} lost to another version, and went to the dead letters.` +
        (edit ? '' : ' If these files are corrections, load them with --corrections.'),
    overruled > 0 &&
      `Not counted, because a void or an operator's edit stands over them: ${counted(overruled, 'record')}. If these ` +
        'files are right, take a replacement back with --undo, or load them with --replace or --corrections.',
    windows &&
      `Windows: ${figure(windows.published)} published` +
        (windows.open > 0 ? `, ${figure(windows.open)} open and left to the timer.` : '.'),
    ...corrections,
  ];
}

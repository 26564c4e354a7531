// Real rides by the hour, for the parts that judge and forecast them.
import { readFileSync } from 'node:fs';
import { parseTime } from '../../src/domain/time/time.js';
import type { Folded } from '../../src/domain/totals/fold.js';
import { emptyWindow, totalsAt } from '../../src/domain/totals/totals.js';
import type { StatsReply } from '../../src/pipeline/query/api/replies.js';
import { runCommand } from '../commands.js';
import { HOURS } from './steady-traffic.js';

export interface Counts {
  folded: Folded;
  places: number;
}

function add(folded: Folded, time: string, place: number, rides: number): void {
  const local = parseTime(time)?.local;
  if (local === undefined || !Number.isInteger(rides)) throw new Error(`"${time}" has no time and count.`);
  const { start } = HOURS.at(local);
  const window = folded.get(start) ?? emptyWindow();
  folded.set(start, window);
  window.trips += rides;
  totalsAt(window.pickups, place).sums[0] += rides;
}

/** The file has a header, and then a time and a count on each line. */
export function cityCounts(file: string): Counts {
  const folded: Folded = new Map();
  for (const line of readFileSync(file, 'utf8').trim().split('\n').slice(1)) {
    const [time, count] = line.split(',');
    add(folded, time, 0, Number(count));
  }
  return { folded, places: 1 };
}

/** Counts a file of TLC's trips with `replay`. The places are the zones that have a ride. */
export async function zoneCounts(file: string): Promise<Counts> {
  const { stdout } = await runCommand('replay', file, '--columns', 'rides', '--format', 'json');
  const rows = JSON.parse(stdout) as StatsReply['rows'];
  const names = [...new Set(rows.map(({ neighborhood }) => neighborhood))];
  const folded: Folded = new Map();
  for (const row of rows) add(folded, row.windowStart, names.indexOf(row.neighborhood), row.rides);
  return { folded, places: names.length };
}

import { billOf, referenceBill, totalOf } from './bill.js';
import type { Deployment } from './deployment.js';
import type { Measured, Work } from './measure.js';
import { MONTH_SECONDS } from './prices.js';

/** A column of the bill, or a row of the choices. */
export interface Run {
  title: string;
  deployment: Deployment;
  measured: Measured;
}

export const figure = (value: number, digits = 0): string =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
export const dollars = (value: number, digits = 0): string => `$${figure(value, digits)}`;

const total = ({ deployment, measured }: Run, cosmos: 'serverless' | 'autoscale' = 'serverless'): number =>
  totalOf(billOf(deployment, measured, cosmos));
export const share = (run: Run, cluster: 'asDocumented' | 'cheapest'): string =>
  `${figure((100 * total(run)) / referenceBill(run.measured, cluster), 1)}%`;

/** A table has a blank line on either side. */
function table([head, ...rows]: string[][]): string {
  const rule = head.map((_, column) => (column === 0 ? '---' : '---:'));
  return `\n\n${[head, rule, ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('')}\n`;
}

const across = (runs: readonly Run[], lines: Line[], corner = 'A month'): string =>
  table([
    [corner, ...runs.map(({ title }) => title)],
    ...lines.map(([title, cell]) => [title, ...runs.map(cell)]),
  ]);

type Line = [title: string, cell: (run: Run) => string];

function billLines(runs: readonly Run[]): Line[] {
  const linesOf = ({ deployment, measured }: Run): Record<string, number> =>
    billOf(deployment, measured, 'serverless');
  return Object.keys(linesOf(runs[0])).map((line) => [line, (run) => dollars(linesOf(run)[line])]);
}

export const smallerTable = (runs: readonly Run[]): string =>
  across(runs, [...billLines(runs), ['**In all**', (run) => `**${dollars(total(run))}**`]]);

export function billTable(runs: readonly Run[]): string {
  return across(runs, [
    ...billLines(runs),
    ['**tipstream, as deployed by default**', (run) => `**${dollars(total(run))}**`],
    ['tipstream with `COSMOS_CAPACITY=autoscale`', (run) => dollars(total(run, 'autoscale'))],
    [
      '**The reference, as documented**',
      ({ measured }) => `**${dollars(referenceBill(measured, 'asDocumented'))}**`,
    ],
    ['The reference, at its cheapest', ({ measured }) => dollars(referenceBill(measured, 'cheapest'))],
    ["**The default's share, as documented**", (run) => `**${share(run, 'asDocumented')}**`],
    ["The default's share, at its cheapest", (run) => share(run, 'cheapest')],
  ]);
}

export function countsTable(runs: readonly Run[]): string {
  const monthly =
    (field: keyof Work, unit: number, digits: number) =>
    ({ measured: { triggers, timer } }: Run): string =>
      figure(((triggers[field] + timer[field]) * MONTH_SECONDS) / unit, digits);
  return across(runs, [
    [
      'Events in a batch',
      ({ measured: { triggers } }) => figure(triggers.events && triggers.events / triggers.executions, 1),
    ],
    ['Executions (millions)', monthly('executions', 1e6, 2)],
    ['Table Storage calls (millions)', monthly('tableCalls', 1e6, 1)],
    ['Table Storage traffic (GB)', monthly('tableBytes', 1e9, 0)],
    ['Cassandra statements (millions)', monthly('cassandraCalls', 1e6, 1)],
    ['Cassandra traffic (GB)', monthly('cassandraBytes', 1e9, 1)],
    ['Request units (millions, estimated)', monthly('requestUnits', 1e6, 0)],
    ['Metric rows (millions)', ({ measured }) => figure((measured.metricRows * MONTH_SECONDS) / 1e6, 2)],
  ]);
}

export function idsTable(runs: readonly Run[]): string {
  const perThousand =
    (field: keyof Work, unit: number) =>
    ({ measured: { triggers, timer } }: Run): string =>
      figure((1000 * (triggers[field] + timer[field])) / triggers.events / unit);
  const lines: Line[] = [
    ['Table Storage calls for 1,000 events', perThousand('tableCalls', 1)],
    ['Table Storage traffic for 1,000 events (MB)', perThousand('tableBytes', 1e6)],
    ['Cassandra statements for 1,000 events', perThousand('cassandraCalls', 1)],
    ['The bill for a month', (run) => dollars(total(run))],
  ];
  return across(runs, lines, 'At 11 events/s');
}

export const choicesTable = (runs: readonly Run[]): string =>
  table([
    ['At 11 events/s', 'Mean wait', 'A month', 'With autoscale', 'Share, as documented', 'At its cheapest'],
    ...runs.map((run) => [
      run.title,
      `${figure(run.measured.meanWaitSeconds, 1)} s`,
      dollars(total(run)),
      dollars(total(run, 'autoscale')),
      share(run, 'asDocumented'),
      share(run, 'cheapest'),
    ]),
  ]);

/** Puts each table or figure between its page's `<!-- NAME -->` and `<!-- /NAME -->`. */
export function withFigures(page: string, figures: Record<string, string>): string {
  return Object.entries(figures).reduce((text, [name, value]) => {
    const place = new RegExp(`<!-- ${name} -->[^]*<!-- /${name} -->`);
    if (!place.test(text)) throw new Error(`The page has no place for "${name}"`);
    // A function, because a replacement string would read "$1" as a group.
    return text.replace(place, () => `<!-- ${name} -->${value}<!-- /${name} -->`);
  }, page);
}

import pMap from 'p-map';
import { isCosmos } from './client.js';
import type { Keyspace } from './keyspace.js';
import { selectAll } from './session.js';
import { AT_ONCE } from './values.js';

interface Owned {
  neighborhood: string;
  window_end: Date;
  revision: number | null;
}

const WITNESS = 'foreign-row';

/** Rows that one look reads of the table. Cosmos DB charges for each. */
const SCANNED = { cosmos: 1000, cassandra: 20_000 };
const NEIGHBORHOODS_PROBED = 16;

const isForeign = (row: Owned): boolean => row.revision === null;

/**
 * Tells whether `neighborhoodstats` holds a row of another writer, without reading all of it. The key
 * of the first such row that any process sees is kept as a witness, and checked first from then on.
 */
export class ForeignRows {
  private readonly select: string;
  /** Each look scans on from where the last one ended, so all of a large table is seen in time. */
  private pageState: string | undefined;
  private lookedOnce = false;
  private witnessed = false;

  constructor(private readonly keyspace: Keyspace) {
    this.select = `SELECT neighborhood, window_end, revision FROM ${keyspace.table('neighborhoodstats')}`;
  }

  async exist(): Promise<boolean> {
    this.witnessed = await this.witnessStands();
    const found = this.witnessed ? undefined : await this.search();
    if (found) await this.note(found.neighborhood, found.window_end);
    this.lookedOnce = true;
    return this.witnessed;
  }

  /** Another writer's rows are easiest to find before ours lie among them. */
  async lookBeforeWriting(): Promise<void> {
    if (!this.lookedOnce) await this.exist();
  }

  async note(neighborhood: string, windowEnd: Date): Promise<void> {
    if (this.witnessed) return;
    const value = JSON.stringify({ version: 1, neighborhood, windowEndMs: windowEnd.getTime() });
    const cql = `INSERT INTO ${this.keyspace.table('pipelinefacts')} (name, value) VALUES (?, ?)`;
    await this.keyspace.execute(cql, [WITNESS, value]);
    this.witnessed = true;
  }

  private async witnessStands(): Promise<boolean> {
    const fact = await this.keyspace.fact(WITNESS);
    if (fact === undefined) return false;
    const { neighborhood, windowEndMs } = JSON.parse(fact) as { neighborhood: string; windowEndMs: number };
    const key = [neighborhood, new Date(windowEndMs)];
    const rows = await this.rows('WHERE neighborhood = ? AND window_end = ?', key);
    return rows.some(isForeign);
  }

  private async search(): Promise<Owned | undefined> {
    const most = isCosmos(this.keyspace.session.settings) ? SCANNED.cosmos : SCANNED.cassandra;
    const neighborhoods = new Set<string>();
    let { pageState } = this;
    let fromStart = pageState === undefined;
    for (let scanned = 0; scanned < most;) {
      const page = await this.keyspace.execute(this.select, [], { fetchSize: 1000, pageState });
      const rows = page.rows as unknown as Owned[];
      if (rows.some(isForeign)) return rows.find(isForeign);
      for (const row of rows) neighborhoods.add(row.neighborhood);
      scanned += Math.max(rows.length, 100);
      this.pageState = pageState = page.pageState || undefined;
      if (pageState) continue;
      if (fromStart) return undefined;
      fromStart = true;
    }
    // A writer that ran before us left the oldest rows, and one that runs now has the newest.
    const ends = [...neighborhoods]
      .slice(-NEIGHBORHOODS_PROBED)
      .flatMap((name) => ['ASC', 'DESC'].map((order) => [name, order]));
    const readEnd = ([name, order]: string[]): Promise<Owned[]> =>
      this.rows(`WHERE neighborhood = ? ORDER BY window_end ${order} LIMIT 5`, [name]);
    return (await pMap(ends, readEnd, AT_ONCE)).flat().find(isForeign);
  }

  private rows(where: string, values: unknown[]): Promise<Owned[]> {
    return selectAll(this.keyspace, `${this.select} ${where}`, values);
  }
}

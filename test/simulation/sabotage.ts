// Safeguards taken out from outside the product, to show that the simulation notices.
import { MemoryResults } from '../support/memory/results.js';
import { decodePage } from '../../src/domain/cells/page-codec.js';
import { decodeTotals, encodeTotals } from '../../src/domain/totals/window-codec.js';
import { createPipeline } from '../../src/pipeline/pipeline.js';
import { pageKey } from '../../src/pipeline/stored/cells.js';
import { timeKey } from '../../src/pipeline/stored/sortable.js';
import type { Cluster } from './cluster.js';

const dropLetters =
  (reason: string) =>
  ({ deadLetters }: Cluster['stores']) => {
    const put = deadLetters.put.bind(deadLetters);
    deadLetters.put = async (name, letter) => (letter.reason === reason ? undefined : put(name, letter));
  };

/** Has each entry of a cache changed as it is taken, to pass the product's check against the stored pages. */
const trust =
  (name: string, change: (key, value, find) => void) =>
  ({ cells }: Cluster['stores'], cluster: Cluster) => {
    cluster.onStart = (pipeline) => {
      const get = pipeline[name].get.bind(pipeline[name]);
      pipeline[name].get = (key) => {
        const value = get(key);
        if (value) change(key, value, (page) => cells.find(page));
        return value;
      };
    };
  };

export const SABOTAGES = {
  /** A page is written whatever its ETag. */
  etag({ cells }) {
    cells.put = (key, data) => cells.overwrite(key, data).then(() => true);
  },
  /** A window is marked by its first record only, so a late one goes unseen. */
  'dirty-mark'({ state }) {
    const overwrite = state.overwrite.bind(state);
    const marked = new Set();
    state.overwrite = async (key, data) => {
      if (key.partition === 'dirty' && marked.has(key.row)) return;
      marked.add(key.row);
      return overwrite(key, data);
    };
  },
  /** A fold replaces a window's row whatever stamp and version that has by then. */
  stamp({ results }) {
    const replace = results.replaceWindow.bind(results);
    results.replaceWindow = (row) =>
      replace({ ...row, version: (results.windows.get(row.start)?.version ?? 0) + 1 });
  },
  /** A marker is cleared even if it was marked again since it was read. */
  'marker-etag'({ state }) {
    const remove = state.remove.bind(state);
    state.remove = (key) => remove(key);
  },
  /** A row of neighborhoodstats is written over a newer one. */
  'copy-revision'({ results }) {
    const put = results.putStats.bind(results);
    results.putStats = (window, rows) => {
      for (const { neighborhood } of rows) results.stats.delete(`${window.end}/${neighborhood}`);
      return put(window, rows);
    };
  },
  /** A partition's position is written whatever its ETag, so a late write can undo a count. */
  'position-etag'({ state }) {
    const put = state.put.bind(state);
    state.put = (key, data, etag) =>
      key.partition === 'positions' ? state.overwrite(key, data).then(() => true) : put(key, data, etag);
  },
  /** The lesser of two versions leaves no dead letter. */
  'conflict-letter': dropLetters('conflict'),
  /** A record that a prune leaves uncounted has no dead letter. */
  'pruned-letter': dropLetters('pruned'),
  /** A trigger believes the keys that it remembers, though the cell has been restored since. */
  'sealed-pages': trust('sealedPages', (key, known, find) => {
    const [slice, shard] = key.split('/').map(Number);
    const next = find(pageKey({ slice, shard, number: known.hashes.length }));
    if (next) known.nextId = decodePage(next.data, 'a page').id;
  }),
  /** The timer believes the fold that it remembers, though its pages have changed since. */
  'folded-slices': trust('foldedSlices', (slice, { pages }, find) => {
    for (const [row, page] of pages) page.etag = find({ partition: timeKey(slice), row })?.etag;
  }),
  /** A row takes any pages for those that it was folded from, so only counts can show a loss. */
  'row-sources'(_, cluster) {
    cluster.onOffice = ({ served: { store } }) => {
      const replace = store.replaceWindow.bind(store);
      store.replaceWindow = (row) =>
        replace({
          ...row,
          totals: encodeTotals({ ...decodeTotals(row.totals, 'a row'), sources: new Map() }),
        });
    };
  },
  /** A prune gives its last totals only to the results that it is run on. */
  'other-results'(_, cluster) {
    cluster.onOpen = (opener) => {
      const open = opener.results;
      opener.results = async (copy) =>
        createPipeline({ ...(await open(copy)), results: new MemoryResults() });
    };
  },
  /** A prune leaves the exports of trips as they are. */
  'last-export'(_, cluster) {
    cluster.onOpen = (opener) => void (opener.trips = async () => undefined);
  },
  /** An export does not look whether the file that it replaces has points. */
  'exported-points'(_, cluster) {
    cluster.onOffice = ({ trips }) => void (trips.hasPoints = async () => false);
  },
} satisfies Record<string, (stores: Cluster['stores'], cluster: Cluster) => void>;

export type Sabotage = keyof typeof SABOTAGES;

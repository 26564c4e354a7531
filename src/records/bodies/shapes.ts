import { LRUCache } from 'lru-cache';
import { FARE_HEADER } from '../../domain/messages/fare-message.js';
import { splitLine } from '../../domain/messages/csv.js';
import type { Layout } from '../csv/layout.js';
import { findShape } from '../csv/row-shape.js';
import { findColumns, foundFields, sidesShown, undigestedOf } from '../mapping/columns.js';
import { fieldsOfKind } from '../mapping/fields.js';
import type { RowFormat } from '../mapping/row.js';
import { distanceUnitOf } from '../mapping/units.js';
import type { Mapping } from '../options.js';

const DELIMITERS = [',', ';', '\t', '|'];
const CLOCK = /\d:\d\d/;

/** A sender has few shapes of record. The bound is for one that puts its data in the members' names. */
const remembered = <Value extends object>(): LRUCache<string, Value> =>
  new LRUCache({ max: 500, maxSize: 1_000_000, sizeCalculation: (_, key) => key.length + 1 });

/** Works out once, for each shape of record in messages, where its fields are and how they are written. */
export class Shapes {
  private readonly formats = remembered<RowFormat>();
  private readonly layouts = remembered<Layout>();
  /** A column's number means something only in a row with no header. */
  private readonly byName: Mapping['columns'];
  private readonly byNumber: Mapping['columns'];

  constructor(private readonly mapping: Mapping) {
    const chosen = Object.entries(mapping.columns ?? {});
    const numbered = chosen.filter(([, name]) => /^\d+$/.test(name));
    this.byName = Object.fromEntries(chosen.filter((each) => !numbered.includes(each)));
    this.byNumber = numbered.length > 0 ? Object.fromEntries(numbered) : undefined;
  }

  ofMembers(names: readonly string[]): RowFormat {
    const key = JSON.stringify(names);
    const format = this.formats.get(key) ?? this.formatOf(names, this.byName);
    this.formats.set(key, format);
    return format;
  }

  /** The layout of CSV that begins with this line, which is a header or a row. */
  ofFirstLine(line: string): Layout {
    const known = this.layouts.get(line);
    if (known) return known;
    const rows = DELIMITERS.map((delimiter) => ({ delimiter, cells: splitLine(line, delimiter) ?? [] }));
    const { delimiter, cells } = rows.reduce((most, row) =>
      row.cells.length > most.cells.length ? row : most,
    );
    const isHeader = !CLOCK.test(line) && foundFields(findColumns(cells, this.byName)).length >= 2;
    const names = isHeader ? cells : this.byNumber ? cells.map(() => '?') : FARE_HEADER.split(',');
    const key = isHeader ? line : `\n${delimiter}${names.length}`;
    const layout = this.layouts.get(key) ?? this.layoutOf(names, delimiter, isHeader);
    this.layouts.set(key, layout);
    return layout;
  }

  private layoutOf(names: string[], delimiter: string, isHeader: boolean): Layout {
    const chosen = isHeader ? this.byName : this.byNumber;
    const format = this.formatOf(names, chosen);
    return {
      ...format,
      ...findShape(names, format.columns, []),
      pointIsUsual: delimiter === ',',
      delimiter,
      linesAbove: isHeader ? 1 : 0,
      chosen,
      fills: undefined,
    };
  }

  private formatOf(names: readonly string[], chosen: Mapping['columns']): RowFormat {
    const { dateOrder, decimal, distanceUnit, revision } = this.mapping;
    const columns = findColumns(names, chosen);
    return {
      sides: sidesShown((field) => columns[field] >= 0),
      columns,
      needsId: chosen?.tripId !== undefined,
      undigested: undigestedOf(names, columns, chosen),
      decimals: Object.fromEntries(fieldsOfKind('amount').map((field) => [field, decimal])),
      pointIsUsual: true,
      distanceUnit: distanceUnitOf(names[columns.tripDistanceInMiles] ?? '', distanceUnit),
      dateOrder,
      numericTimes: true,
      revision,
    };
  }
}

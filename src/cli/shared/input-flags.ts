import { InvalidArgumentError, Option, type Command } from 'commander';
import type { InputNotes } from '../../domain/progress/input-notes.js';
import { readMapping, type Environment } from '../../adapters/settings.js';
import {
  choiceOf,
  COLUMN_NAMES_FORM,
  DATE_ORDERS,
  DECIMAL_MARKS,
  DISTANCE_UNITS,
  formatColumnNames,
  parseColumnNames,
} from '../../records/mapping/parse-mapping.js';
import type { DecimalMark, DistanceUnit, ReadOptions } from '../../records/options.js';
import type { DateOrder } from '../../records/mapping/dates.js';
import { say } from './terminal.js';

export interface InputOptions {
  column?: ReadOptions['columns'];
  distanceUnit?: DistanceUnit;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** The flag of the setting, which is the default of `distanceUnit`. */
  units?: string;
}

function addColumn(text: string, columns: ReadOptions['columns']): ReadOptions['columns'] {
  const added = parseColumnNames(text);
  if (added) return { ...columns, ...added };
  throw new InvalidArgumentError(`It must be ${COLUMN_NAMES_FORM}.`);
}

/** A flag with a few values, which also takes their other spellings. */
const choice = (flags: string, help: string, spellings: Record<string, RegExp>): Option =>
  new Option(flags, help).choices(Object.keys(spellings)).argParser((text) => {
    const value = choiceOf(spellings, text);
    if (value) return value;
    throw new InvalidArgumentError(`It must be ${Object.keys(spellings).join(' or ')}.`);
  });

/** Adds the flags that say how records are written. */
export function addInputFlags(command: Command): Command {
  const fields = 'pickup_time, distance, fare, tip, payment, pickup_lon, pickup_lat, pickup_zone';
  return command
    .option(
      '--column <field=name>',
      `a field's column, by name, path or number, as in tip=Tips; repeat for ${fields} and others`,
      addColumn,
    )
    .addOption(
      choice(
        '--distance-unit <unit>',
        'unit of the distances (default: what their name says, or else UNITS, or else mi)',
        DISTANCE_UNITS,
      ),
    )
    .addOption(
      choice('--date-order <order>', 'how to read 1/2/2013, when a file does not settle it', DATE_ORDERS),
    )
    .addOption(choice('--decimal <mark>', 'the decimal mark, when a file does not settle it', DECIMAL_MARKS));
}

/** The settings that these flags stand for, to be laid over `env`. A `--column` adds to its names. */
export function mappingFromFlags(
  { column, distanceUnit, dateOrder, decimal, units }: InputOptions,
  env: Environment = process.env,
): Environment {
  const columns = formatColumnNames({ ...readMapping(env).columns, ...column });
  const given = {
    COLUMN_NAMES: column && columns,
    DISTANCE_UNIT: distanceUnit,
    DATE_ORDER: dateOrder,
    DECIMAL: decimal,
    UNITS: units,
  };
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value));
}

/** Notes go to standard error. A file that breaks off lets the command finish, but with exit code 1. */
export function readOptionsFrom(options: InputOptions, notes?: InputNotes): ReadOptions {
  const onFault = (message: string): void => {
    say(`tipstream: ${message}`);
    notes?.warn(message);
    process.exitCode = 1;
  };
  return {
    ...readMapping({ ...process.env, ...mappingFromFlags(options) }),
    overridesUnit: options.distanceUnit !== undefined,
    warn: notes?.keeping(say) ?? say,
    onFault,
  };
}

import { InvalidArgumentError, Option, type Command } from 'commander';
import type { SettingName } from '../../adapters/settings.js';

type Flags = Partial<Record<SettingName, [flag: string, help: string]>>;

const COUNTING_FLAGS: Flags = {
  WINDOW_INTERVAL: ['--window <length>', 'window length, such as 1m, 1h or 1d (default: 1h)'],
  TIME_ZONE: [
    '--time-zone <zone>',
    'zone of times that have none (default: UTC, which keeps them as written)',
  ],
  CALENDAR_ZONE: [
    '--calendar-zone <zone>',
    "zone of days, hours and dates (default: --time-zone, or the boundaries' zone if times have offsets)",
  ],
  RIDE_TIME_OFFSET: [
    '--ride-time-offset <rule>',
    "honor or ignore the offset in a ride's time (default: honor)",
  ],
  CARD_PAYMENTS: ['--card-payments <list>', 'more payments that are cards, such as "Apple Pay,3"'],
  UNITS: [
    '--units <unit>',
    "mi or km, in tables and on the page (default: km if the input's distances are metric)",
  ],
  CURRENCY: ['--currency <code>', "currency to show, such as EUR (default: that of the amounts' sign)"],
  MAX_FARE: [
    '--max-fare <amount>',
    'largest plausible amount (default: 10000, or 20000000 in a currency other than USD)',
  ],
  NEIGHBORHOOD_FILE: [
    '--neighborhoods <file>',
    'shapefile, GeoJSON, GeoPackage, KML, TopoJSON, GeoParquet, CSV with WKT, or the built-in nyc or tlc-zones',
  ],
  NEIGHBORHOOD_NAME_FIELD: ['--name-field <field>', 'field that names a neighborhood; A,B joins two'],
  NEIGHBORHOOD_ID_FIELD: ['--id-field <field>', "field that trips' zone ids refer to"],
  NEIGHBORHOOD_LAYER: ['--layer <name>', 'layer of the boundaries to use when there are several'],
};

export const WEBHOOK_FLAGS: Flags = {
  WEBHOOK_URL: ['--webhook-url <url>', 'post what is unusual, and warnings, to this address'],
  WEBHOOK_FORMAT: ['--webhook-format <format>', 'json, slack or teams (default: json)'],
  WEBHOOK_SECRET: ['--webhook-secret <secret>', 'sign each post with this whsec_ secret'],
};

const FLAGS = { ...COUNTING_FLAGS, ...WEBHOOK_FLAGS };

export const BOUNDARY_SETTINGS = [
  'NEIGHBORHOOD_FILE',
  'NEIGHBORHOOD_NAME_FIELD',
  'NEIGHBORHOOD_ID_FIELD',
  'NEIGHBORHOOD_LAYER',
] as const;

/** Adds the flags that stand for settings: the counting ones, unless others are given. */
export function addSettingsFlags(command: Command, flags = COUNTING_FLAGS): Command {
  for (const [flag, help] of Object.values(flags)) command.option(flag, help);
  return command;
}

/** The settings that were given as flags, to be laid over the environment. */
export function settingsFromFlags(options: object): Partial<Record<SettingName, string>> {
  const given = Object.entries(FLAGS).map(([setting, [flag]]) => [
    setting,
    Reflect.get(options, new Option(flag).attributeName()) as unknown,
  ]);
  return Object.fromEntries(given.filter(([, value]) => typeof value === 'string')) as Record<string, string>;
}

export const flagOf = (setting: string): string | undefined =>
  FLAGS[setting as SettingName]?.[0].split(' ')[0];

/** A parser for a flag that takes a whole number. */
export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    const value = /^\d[\d_,]*$/.test(text) ? Number(text.replace(/[_,]/g, '')) : NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };

/** A parser for a flag that may be repeated. */
export const append = (text: string, earlier: string[] = []): string[] => [...earlier, text];

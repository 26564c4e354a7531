import { sum } from 'd3';
import { capitalized, counted } from '../../src/domain/words.js';
import { isLive, type Status, type StatusReply } from '../data/replies.js';
import { calendarOf } from '../data/scene.js';
import { byId, figure, setText, setWarnings, showText } from '../dom.js';
import { count } from '../measures.js';
import { ageWords, momentWords, stepWords } from '../time/words.js';
import { withFlags } from './commands.js';
import { ageOf } from './freshness.js';
import { drawLeftOut } from './left-out.js';

function liveFigures(status: StatusReply): HTMLElement[] {
  const { watermarks, partitions, waiting, deadLetters, lastEventAt, eventsPerSecond } = status;
  const isHeard = partitions.length > 0 && partitions.every(({ lag }) => lag !== null);
  const lag = count(sum(partitions, ({ lag }) => lag));
  const open = counted(status.openWindowCount, 'open window');
  const mark = watermarks.pipeline && momentWords(Date.parse(watermarks.pipeline), calendarOf(status));
  const [clock, day] = mark?.split(' on ') ?? [];
  const reasons = Object.entries(deadLetters);
  return [
    watermarks.idle
      ? figure('Watermark', 'Idle', `No input, so every window closes; ${open}`)
      : figure('Watermark', clock ?? 'Not set yet', day ? `${day}; ${open}` : open),
    isHeard
      ? figure('Lag', lag, `Events not yet read, in ${counted(partitions.length, 'partition')}`)
      : figure('Lag', 'Unknown', 'The hubs have not answered'),
    figure(
      'Events a second',
      eventsPerSecond.toLocaleString('en-US', { maximumFractionDigits: eventsPerSecond < 100 ? 1 : 0 }),
      lastEventAt ? `The last came ${ageWords(ageOf(lastEventAt, status))} ago` : 'None has come yet',
    ),
    figure(
      'Waiting halves',
      count(waiting.rides + waiting.fares),
      `${counted(waiting.rides, 'ride')} with no fare, ${counted(waiting.fares, 'fare')} with no ride`,
    ),
    figure(
      'Dead letters',
      count(sum(reasons, ([, letters]) => letters)),
      reasons.map(([reason, letters]) => `${count(letters)}\u00a0${reason}`).join(', '),
    ),
  ];
}

const reportFigures = ({ summary }: Status): HTMLElement[] =>
  (['read', 'unmatched', 'voided', 'repeated', 'malformed', 'implausible'] as const).flatMap((fate) => {
    const rides = summary.rides[fate] ?? 0;
    const fares = summary.fares[fate] ?? 0;
    if (fate === 'voided' && rides + fares === 0) return [];
    return figure(
      capitalized(fate),
      count(rides + fares),
      `${counted(rides, 'ride')}, ${counted(fares, 'fare')}`,
    );
  });

/** All that `/api/status` tells: the health panel, the data's label and the credits. */
export function drawStatus(status: Status): void {
  const { label, settings, summary } = status;
  const live = isLive(status);
  byId('health').hidden = false;
  setText('health-title', live ? 'Pipeline health' : 'What became of the records that were read');
  setWarnings('warnings', live ? status.warnings.map(({ message }) => withFlags(message, status)) : []);
  byId('health-figures').replaceChildren(
    figure('Trips counted', count(summary.trips), 'Rides joined with their fares'),
    ...(live ? liveFigures(status) : reportFigures(status)),
  );
  setText('scope', live ? '' : (status.scope ?? ''));
  showText('label', label === 'synthetic' ? 'Synthetic data, not real trips' : (label ?? ''));
  drawLeftOut(status);
  setText(
    'credits',
    `Times are in ${settings.tz}, with a window every ${stepWords(settings.windowSeconds * 1000)}. Boundaries: ${settings.boundaries}`,
  );
}

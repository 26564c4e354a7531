import { leftOutWords } from '../../src/domain/progress/left-out.js';
import { isLive, type Status } from '../data/replies.js';
import { byId, setProse, setText, setWarnings } from '../dom.js';
import { command, onStores, whereWords, withFlags } from './commands.js';

/** Under this share of the trips, a loss is told in a quiet line and not in a warning. */
const NOTABLE_SHARE = 0.01;
/** Warnings of the status that mean that trips are missing. The rest are for the health panel alone. */
const LOSING_TRIPS = ['gap', 'not-publishing'];
const POOR_JOIN = ['unmatched', 'few-matches'];

function nextSteps(status: Status): string {
  const { rides, fares } = status.summary;
  const { local } = status.input;
  const steps = [];
  const { causes, exact } = status.leftOut;
  if (causes.some(({ cause, rejections }) => cause === 'rejected' || rejections.length > 0)) {
    const how =
      local?.files && local.dataDir === null
        ? command('replay', ...local.arguments, '--dead-letters', 'rejected.jsonl') + whereWords(status)
        : onStores(status, 'dead-letters');
    steps.push(`To list the rejected records, run ${how}.`);
  }
  if (!exact) steps.push('The count is not exact, because some records cannot be tied to their trips.');
  if (rides.unmatched + fares.unmatched > 0)
    steps.push(`To list records with no partner, run ${onStores(status, 'status', '--waiting', '50')}.`);
  return steps.join(' ');
}

/** Halves wait as a matter of course while events come, so until they end it takes the app's own warning. */
function isNotable(status: Status, left: number): boolean {
  const { trips, rides, fares } = status.summary;
  const warned = isLive(status) && status.warnings.some(({ code }) => POOR_JOIN.includes(code));
  const lost = status.input.ended ? left : left - rides.unmatched - fares.unmatched;
  return warned || lost >= NOTABLE_SHARE * (trips + left);
}

function drawWarnings(status: Status): void {
  const { warnings } = status.input;
  // The reader of the files knows more of a poor join than the status does.
  const codes = warnings.length > 0 ? LOSING_TRIPS : [...LOSING_TRIPS, 'few-matches'];
  const losing = isLive(status) ? status.warnings.filter(({ code }) => codes.includes(code)) : [];
  setWarnings('input-warnings', [...warnings, ...losing.map(({ message }) => withFlags(message, status))]);
}

/** Says how many trips the figures lack and why, and what else is wrong with the input. */
export function drawLeftOut(status: Status): void {
  const { summary, input, leftOut } = status;
  const left = leftOut.trips;
  const box = byId<HTMLDetailsElement>('left-out');
  const notable = isNotable(status, left);
  box.hidden = left === 0;
  if (notable !== box.classList.contains('notice')) box.open = notable;
  box.classList.toggle('notice', notable);
  const [count, causes] = leftOutWords(leftOut, summary.trips, input.ended);
  setText('left-out-count', count);
  setText('left-out-causes', causes);
  setProse('left-out-steps', nextSteps(status));
  drawWarnings(status);
}

// The figures that stand in the sentences of docs/cost.md, by the names of their places.
import { billOf, processorLoad, totalOf } from './bill.js';
import { dollars, figure, share, type Run } from './tables.js';

export function usualFigures(run: Run): Record<string, string> {
  const { triggers, timer } = run.measured;
  const bill = billOf(run.deployment, run.measured, 'serverless');
  return {
    total: dollars(totalOf(bill), 2),
    share: share(run, 'asDocumented'),
    backup: dollars(bill['The nightly backup'], 2),
    'request-units': figure(triggers.requestUnits + timer.requestUnits),
  };
}

export function busyFigures({ deployment, measured: { triggers } }: Run): Record<string, string> {
  const eventsPerInstance = triggers.events / processorLoad(triggers, deployment.memoryMb);
  return { 'events-per-instance': figure(Math.floor(eventsPerInstance / 100) * 100) };
}

export function idFigures({ deployment, measured: { triggers } }: Run): Record<string, string> {
  return { 'ids-load': `${figure((100 * processorLoad(triggers, deployment.memoryMb)) / deployment.hubs)}%` };
}

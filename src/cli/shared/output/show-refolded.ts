import type { Refolded } from '../../../pipeline/close/refold-windows.js';
import { figure } from './table.js';
import { counted } from '../terminal.js';

export const refoldedLines = ({ published, unchanged, open, ahead }: Refolded): (string | false)[] => [
  `Windows: ${figure(published)} published, ${figure(unchanged)} unchanged, ${figure(open)} open and left to the timer.`,
  ahead > 0 &&
    `The results of ${counted(ahead, 'window')} may be newer than the cells, and are held as they were. ` +
      'Read the missing events again with `tipstream reread`, repeat any corrections since, and then run `tipstream verify`.',
];

import { withoutSecrets } from '../secrets.js';
import { countFaults, type LeftOut, type RejectionCount } from './left-out.js';
import type { Summary } from './summary.js';

const MOST_WARNINGS = 20;

const unmatchedOf = ({ rides, fares }: Summary): number => rides.unmatched + fares.unmatched;

/** What other commands need to reach the data of a `dev` or a report. */
export interface LocalRun {
  /** Whether the input is files. */
  files: boolean;
  /** The paths and flags that read the same input. */
  arguments: string[];
  dataDir: string | null;
}

/** What the process that reads the input knows of it, beyond what is stored. */
export class InputNotes {
  /** Nothing more will come, as when `dev` has read its files to their ends. */
  ended = false;
  local: LocalRun | undefined;
  private readonly warnings: string[] = [];
  private hint: { message: string; unmatched: number } | undefined;

  warn(message: string): void {
    const safe = withoutSecrets(message);
    if (this.warnings.length < MOST_WARNINGS && !this.warnings.includes(safe)) this.warnings.push(safe);
  }

  /** Gives a function that keeps a warning, and passes it on. */
  keeping(tell: (message: string) => void): (message: string) => void {
    return (message) => {
      this.warn(message);
      tell(message);
    };
  }

  /** Keeps the explanation of a poor join, which holds only until more records find their partners. */
  explainJoin(message: string, summary: Summary): void {
    this.hint = { message, unmatched: unmatchedOf(summary) };
  }

  toStatus(
    summary: Summary,
    { causes }: LeftOut,
  ): { ended: boolean; local?: LocalRun; warnings: string[]; rejections: RejectionCount[] } {
    const hints = this.hint?.unmatched === unmatchedOf(summary) ? [this.hint.message] : [];
    return {
      ended: this.ended,
      local: this.local,
      warnings: [...this.warnings, ...hints],
      rejections: countFaults(causes.flatMap(({ rejections }) => rejections)),
    };
  }
}

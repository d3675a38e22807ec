import type { StepState } from '../../../../protocol/run-calls.ts';

/** What the recorded attempts say about one step. */
interface StepRecord {
  completed?: StepState;
  failed: StepState[];
  /** When its sleep ends, or its wait times out. */
  timeoutAt?: number;
  /** Its position in the order in which attempts ended, or Infinity if it has not ended. */
  position: number;
}

/**
 * A run's attempts by step name. Those that have ended must be added in the order in which they did.
 *
 * Workaround: the engine's own history supplies the results of completed steps, but it is not exported, and it does not
 * keep the order in which steps ended, which a deterministic replay needs.
 */
export class History {
  readonly #records = new Map<string, StepRecord>();
  #ended = 0;

  of(name: string): StepRecord {
    return this.#records.get(name) ?? { failed: [], position: Infinity };
  }

  /** The position of the attempt that ended last, or -1. */
  lastPosition(): number {
    return this.#ended - 1;
  }

  add(attempt: StepState): void {
    const { name, status } = attempt;
    const record = this.of(name);
    this.#records.set(name, record);
    if (status === 'completed') record.completed = attempt;
    if (status === 'failed') record.failed.push(attempt);
    record.position = status === 'running' ? Infinity : this.#ended++;
    const { timeoutAt } = (attempt.context ?? {}) as { timeoutAt?: string | null };
    if (timeoutAt) record.timeoutAt = Date.parse(timeoutAt);
  }
}

import type { StepState } from '../../../../protocol/run-calls.ts';

/** What the recorded attempts say about one step. */
interface StepRecord {
  completed?: StepState;
  failed: StepState[];
  /** The attempt that was started last. */
  latest?: StepState;
  /** What `StepState.retryInMs` will be, if the attempt in flight is recorded as failed. */
  retryInMs?: StepState['retryInMs'];
  /** Stored with a wait, so that the host can refuse a payload when it is sent. */
  jsonSchema?: unknown;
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
    const record = this.#records.get(name) ?? { failed: [], position: Infinity };
    this.#records.set(name, record);
    return record;
  }

  /** The position of the attempt that ended last, or -1. */
  lastPosition(): number {
    return this.#ended - 1;
  }

  add(attempt: StepState): void {
    this.update(attempt);
    this.of(attempt.name).position = attempt.status === 'running' ? Infinity : this.#ended++;
  }

  /** Notes the end of an attempt in this replay. It gets no position, so it follows all that was recorded before. */
  update(attempt: StepState): void {
    const { id, name, status } = attempt;
    const record = this.of(name);
    if (status === 'completed') record.completed = attempt;
    if (status === 'failed') record.failed.push(attempt);
    if (id >= (record.latest?.id ?? '')) record.latest = attempt;
    const { timeoutAt } = (attempt.context ?? {}) as { timeoutAt?: string | null };
    if (timeoutAt) record.timeoutAt = Date.parse(timeoutAt);
  }
}

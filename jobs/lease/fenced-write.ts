import { AppError } from '../../data/errors.ts';
import type { Write, WriteResult } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { settled, type Run } from '../runs/run-record.ts';

/** The run was canceled or restarted, or its lease expired and another node has claimed it. */
export class LeaseLost extends AppError {
  constructor(id: string) {
    super(409, `This worker no longer holds the run ${id}.`);
  }
}

/** Changes a claimed run atomically with other writes. The worker id is a fencing token: a stale worker gets `LeaseLost`. */
export type FencedWrite = (
  change: (current: Run) => Partial<Run>,
  others?: Write[],
) => Promise<{ run: Run; results: WriteResult[] }>;

export function createFencedWrite(
  { store, tables }: JobsContext,
  { _id: id, workerId }: Run,
  onChanged: (run: Run) => void,
): FencedWrite {
  return async (change, others = []) => {
    const guarded = tables.runs.upserting(id, (current) => {
      if (current?.workerId !== workerId) throw new LeaseLost(id);
      return settled(current, change(current));
    });
    const [first, ...results] = await store.write([guarded, ...others]);
    const run = first?.documents[0] as Run;
    onChanged(run);
    return { run, results };
  };
}

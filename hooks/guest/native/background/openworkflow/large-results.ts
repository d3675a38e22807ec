import { INLINE_BYTES, RESULT_PART_BYTES } from '../../../../../data/pure/payload-sizes.ts';
import type { StepState } from '../../../../protocol/run-calls.ts';
import type { Ask } from '../../../runtime.ts';

/** Stands for a step's result in the engine's history, so that a replay holds only the results that its code keeps. */
export class LargeResult {
  readonly id: string;
  readonly bytes: number;

  constructor(id: string, bytes: number) {
    this.id = id;
    this.bytes = bytes;
  }
}

/** Completes a step. A large result goes to the host one part at a time, and the host never parses it. */
export async function completeStep(
  ask: Ask,
  attempt: { workerId: string; id: string },
  output: unknown,
): Promise<StepState> {
  const text = JSON.stringify(output) as string | undefined;
  if (text === undefined || Buffer.byteLength(text) <= INLINE_BYTES)
    return ask('steps.complete', { ...attempt, output });

  const json = Buffer.from(text);
  const outputBytes = json.length;
  for (let at = 0; at < outputBytes; at += RESULT_PART_BYTES) {
    const base64 = json.toString('base64', at, at + RESULT_PART_BYTES);
    await ask('steps.writePart', { ...attempt, outputBytes, index: at / RESULT_PART_BYTES, base64 });
  }
  return ask('steps.complete', { ...attempt, output: null, outputBytes });
}

export async function loadResult(ask: Ask, workerId: string, { id, bytes }: LargeResult): Promise<unknown> {
  const json = Buffer.alloc(bytes);
  for (let at = 0; at < bytes; at += RESULT_PART_BYTES)
    json.write(await ask('steps.readPart', { workerId, id, index: at / RESULT_PART_BYTES }), at, 'base64');
  return JSON.parse(json.toString());
}

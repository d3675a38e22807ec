import { limitError, type Limits } from '../../limits.ts';
import type { Source } from '../../search/analyzer.ts';
import type { AnalysisInput, SearchTasks } from '../../search/tasks.ts';
import { createTimeSlicer } from '../../async/time-slices.ts';
import type { ServiceContext } from '../context.ts';
import { PART_BYTES } from '../read/bounds.ts';

/** This much text takes a few milliseconds at worst, when all of its words are new. */
const MAX_CHARACTERS_HERE = 8 * 1024;
/** What a record and a field cost, in characters, beyond their text. */
const OVERHEAD = 16;

type Result<Task extends keyof SearchTasks> = Awaited<ReturnType<SearchTasks[Task]>>[number];

/** Gives a task's result for each source. All but a little text goes to a thread, a part at a time. */
export async function analyze<Task extends keyof SearchTasks>(
  { queryResources, siteId }: ServiceContext,
  task: Task,
  { sources, words }: AnalysisInput,
  limits: Limits,
): Promise<Result<Task>[]> {
  const results: Result<Task>[] = [];
  const yieldIfDue = createTimeSlicer();
  const tooSlow = (): Error => limitError(504, 'Reading the words of a record', 'parseMs', limits);
  let part: Source[] = [];
  let characters = 0;
  for (const source of sources) {
    part.push(source);
    characters += source.texts.reduce((sum, { text }) => sum + text.length + OVERHEAD, OVERHEAD);
    if (characters < PART_BYTES && results.length + part.length < sources.length) continue;

    const input = { sources: part, words };
    const name: keyof SearchTasks = task;
    const found = await (characters <= MAX_CHARACTERS_HERE
      ? queryResources.searchTasks[name](input)
      : queryResources.workers.run(name, input, { owner: siteId, timeoutMs: limits.parseMs, tooSlow }));
    for (const result of found) results.push(result);
    part = [];
    characters = 0;
    await yieldIfDue();
  }
  return results;
}

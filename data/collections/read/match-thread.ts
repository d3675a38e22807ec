// The entry point of a thread that compiles and matches patterns, so that the main thread need not.
import { parsePattern } from '../../query/pattern.ts';
import { serveTasks } from '../../threads/serve-tasks.ts';

serveTasks({ checkPattern: (pattern: string) => parsePattern(pattern) });

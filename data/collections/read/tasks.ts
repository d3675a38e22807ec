import { parsePattern } from '../../query/pattern.ts';

export const queryTasks = { checkPattern: (pattern: string) => parsePattern(pattern) };

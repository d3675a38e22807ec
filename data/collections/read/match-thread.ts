// The entry point of a thread that does the costly parts of queries, so that the main thread need not.
import { serveTasks } from '../../threads/serve-tasks.ts';
import { createQueryTasks } from './tasks.ts';

serveTasks(createQueryTasks());

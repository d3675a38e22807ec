// The entry point of the thread that converts the bodies of a migration.
import { serveTasks } from '../../../data/threads/serve-tasks.ts';
import { convertBodies } from './convert.ts';

serveTasks({ convertBodies });

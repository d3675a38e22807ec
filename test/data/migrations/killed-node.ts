// Starts two migrations on the store that its argument names, and kills itself half way through the second.
import { openMigratedStore } from '../../../data/migrations/open-migrated.ts';
import { marking } from './support.ts';

const die = (cursor: unknown) => cursor === 'b' && process.kill(process.pid, 'SIGKILL');
const migrations = [marking('x'), marking('y', die)];
await openMigratedStore(JSON.parse(process.argv[2]!), { migrations, log: () => undefined });

import type { Manifest, Place } from '../../../hooks/protocol/messages.ts';
import { methodOf, type TestRequest } from './test-request.ts';

export interface Registration extends Place {
  /** The text of the badge. */
  kind: string;
  name: string;
  detail?: string | undefined;
  testRequest?: TestRequest | undefined;
}

/** Groups everything that the code registered under headings, and omits empty groups. */
export function groupsOf(manifest: Manifest, only?: string): [title: string, Registration[]][] {
  const groups: Record<string, Registration[]> = {
    Routes: manifest.routes.map(({ surface, method, path, isRegExp, ...place }) => {
      const name = (surface === 'cloud' && !isRegExp ? '/cloud/routes' : '') + path;
      return {
        ...place,
        kind: method === '*' ? 'ALL' : method,
        name,
        testRequest: isRegExp ? undefined : { method: methodOf(method), path: name },
      };
    }),
    Functions: manifest.functions.map((entry) => ({
      ...entry,
      kind: entry.access,
      testRequest: { method: 'POST', path: `/cloud/functions/${entry.name}` },
    })),
    Triggers: manifest.triggers.map((entry) => ({
      ...entry,
      kind: `${entry.moment} ${entry.verb}`,
      name: entry.collection,
    })),
    'Background work': manifest.jobs
      // Cron jobs are listed under the schedules instead.
      .filter(({ kind }) => kind !== 'cron')
      .map((entry) => ({
        ...entry,
        detail: entry.version
          ? `version ${entry.version}`
          : entry.listensTo === entry.name
            ? undefined
            : entry.listensTo,
      })),
    Schedules: manifest.schedules.map((entry) => ({ ...entry, detail: entry.expression })),
  };
  return Object.entries(groups)
    .map(([title, all]): [string, Registration[]] => [
      title,
      all.filter(({ file }) => only === undefined || file === only),
    ])
    .filter(([, entries]) => entries.length > 0);
}

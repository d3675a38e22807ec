import { call } from '../../api/client.ts';

/**
 * Call this right after a change to a file of the site's folder. The function that it returns rolls the file back to
 * the revision before, unless the file has changed again.
 */
export async function undoOfLastChange(
  path: string,
  { withSecrets = false } = {},
): Promise<() => Promise<string>> {
  const latest = async (): Promise<string[]> =>
    (await call('GET /history', { path, max: 2 })).revisions.map(({ id }) => id);
  const [change, before] = await latest();

  return async () => {
    if (before === undefined || (await latest())[0] !== change)
      throw new Error(`${path} has changed since, so nothing was undone. History has its earlier versions.`);
    const { warnings } = await call('POST /history/restore', { id: before, withSecrets });
    return ['Restored.', ...warnings].join(' ');
  };
}

import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { pull } from '../../../server/cli/pull.ts';
import { push } from '../../../server/cli/push.ts';
import type { SyncFlags } from '../../../server/cli/sync.ts';
import { adminApi } from '../../support/admin.ts';
import { key } from '../../support/server.ts';
import { scratchFolder } from '../../support/stores.ts';

/** Runs a command in this process, over HTTP. Gives what it printed, and the message that it failed with. */
async function run(command: typeof push, url: string, folder: string, flags: Partial<SyncFlags>) {
  const lines: string[] = [];
  const spies = (['log', 'error'] as const).map((stream) =>
    vi.spyOn(console, stream).mockImplementation((line) => void lines.push(line)),
  );
  const error = await command(folder, { url, key, ...flags }).then(
    () => undefined,
    (failure: Error) => failure.message,
  );
  for (const spy of spies) spy.mockRestore();
  return { output: lines.join('\n'), error };
}

/** A developer at the command line, and a client in the admin. */
export function usersOf(url: string) {
  const api = adminApi(url, { 'x-apikey': key });
  const read = async (...call: Parameters<typeof api>) => (await api(...call).expect(200)).body;

  async function saveSource(kind: 'hook' | 'file', path: string, source: string | undefined) {
    if (source === undefined) return void (await read(`DELETE /${kind}`, { path }));
    const saved = await read(`GET /${kind}`, { path });
    await read(`PUT /${kind}`, { at: saved && path, version: saved?.version ?? '', path, source });
  }

  return {
    push: (folder: string, flags: Partial<SyncFlags> = {}) => run(push, url, folder, flags),
    pull: (folder: string, flags: Partial<SyncFlags> = {}) => run(pull, url, folder, flags),
    api,
    read,
    /** Undefined deletes it, here and below. */
    saveHook: (path: string, source?: string) => saveSource('hook', path, source),
    saveFile: (path: string, source?: string) => saveSource('file', path, source),
    async savePage(name: string, source?: string) {
      const saved = await read('GET /page', { name });
      const version = saved?.version ?? '';
      if (source === undefined) return void (await read('DELETE /page', { name, version }));
      const fields = { name, type: 'text/html', public: true, source };
      await read('PUT /page', { at: saved && name, version, fields, as: 'published' });
    },
    async changeSettings(changes: object) {
      const { value, version } = await read('GET /settings');
      await read('PUT /settings', { ...value, settings: { ...value.settings, ...changes }, version });
    },
    async changeDefinition(name: string, change: (definition: any) => unknown) {
      const { definition, version } = await read('GET /collection', { name });
      change(definition);
      await read('PUT /collection', { name, version, definition });
    },
    /** The text of each revision of a file, the newest first. */
    async historyOf(path: string): Promise<(string | undefined)[]> {
      const { revisions } = await read('GET /history', { path, max: 200 });
      const texts = [];
      for (const { id } of revisions)
        texts.push((await read('GET /history/revision', { id })).sides.revision?.text);
      return texts;
    },
  };
}

/** What git would check out: the files, without the record of a base. */
export function cloneOf(folder: string) {
  const clone = scratchFolder();
  cpSync(folder, clone, { recursive: true });
  rmSync(join(clone, '.pagehook'), { recursive: true, force: true });
  return clone;
}

export const textIn = (folder: string, path: string) =>
  existsSync(join(folder, path)) ? readFileSync(join(folder, path), 'utf8') : undefined;

export const jsonIn = (folder: string, path: string) => JSON.parse(textIn(folder, path)!);

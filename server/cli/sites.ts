import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { explainWriteFailure } from '../../data/backup/back-up.ts';
import { isWhole } from '../../data/backup/checksum.ts';
import type { Filled } from '../../data/backup/fill-site.ts';
import { messageOf } from '../../data/errors.ts';
import { renameDurably } from '../../data/io/rename-durably.ts';
import type { siteLifecycleRoutes } from '../admin-api/routes/site-lifecycle.ts';
import type { SiteImportReport } from '../sites/lifecycle/import-site.ts';
import { bytesOf } from './import.ts';
import { followProgress } from './progress.ts';
import { askServer, callServer, counted, type RemoteFlags } from './remote.ts';

export interface SitesFlags extends RemoteFlags {
  yes?: boolean;
  json?: boolean;
  deleted?: boolean;
  from?: string;
  skipTakenDomains?: boolean;
}

type Routes = typeof siteLifecycleRoutes;
type Output<Name extends keyof Routes> = Awaited<ReturnType<Routes[Name]['handle']>>;

/** Every host answers here for the admin's routes below /sites. */
const ROOT = '/rest/_sites';

function post<Action extends string>(
  flags: RemoteFlags,
  action: Action,
  json: object,
): Promise<Output<`POST /sites/${Action}` & keyof Routes>> {
  return askServer(flags, `${ROOT}/${action}`, { method: 'POST', json });
}

const passphrase = (): string | undefined => process.env.PAGEHOOK_PASSPHRASE || undefined;

function warn(warnings: readonly string[]): void {
  for (const warning of warnings) console.error(`warning: ${warning}`);
}

export async function list(flags: SitesFlags): Promise<void> {
  const { sites, deleted } = await askServer<Output<'GET /sites/all'>>(flags, `${ROOT}/all`);
  if (flags.json) {
    console.log(JSON.stringify(flags.deleted ? deleted : sites, null, 2));
    return;
  }
  const rows = flags.deleted
    ? deleted.map(({ id, name, erases }) => ({
        name,
        facts: [`id ${id}`, `will be erased on ${erases.slice(0, 10)}`],
      }))
    : sites.map(({ name, domains, isDefault, isPaused, isStaging }) => ({
        name,
        facts: [
          ...(isDefault ? ['(default)'] : []),
          ...(isPaused ? ['(paused)'] : []),
          ...(isStaging ? ['(staging)'] : []),
          ...domains,
        ],
      }));
  const width = Math.max(...rows.map(({ name }) => name.length));
  for (const { name, facts } of rows) console.log([name.padEnd(width), ...facts].join('  ').trimEnd());
}

export async function rename(name: string, to: string, flags: SitesFlags): Promise<void> {
  await post(flags, 'rename', { name, to });
  console.log(
    `Renamed the site "${name}" to "${to}". If it has a folder, change "name" in its site.json too.`,
  );
}

export async function makeDefault(name: string, flags: SitesFlags): Promise<void> {
  warn((await post(flags, 'default', { name })).warnings);
  console.log(`"${name}" is the default site.`);
}

export async function resume(name: string, flags: SitesFlags): Promise<void> {
  await post(flags, 'resume', { name });
  console.log(`The background work of "${name}" is running.`);
}

export async function remove(name: string, flags: SitesFlags): Promise<void> {
  if (!flags.yes) throw new Error(`This takes the site "${name}" off the web. To go ahead, add --yes.`);
  const { erases, copies } = await post(flags, 'delete', { name });
  console.log(`Deleted the site "${name}". Its data will be erased on ${erases.slice(0, 10)}.`);
  for (const copy of copies) console.log(`Its staging copy "${copy}" was deleted with it.`);
  console.log(`Until then, this brings it back: pagehook site undelete ${JSON.stringify(name)}`);
}

export async function undelete(name: string, to: string | undefined, flags: SitesFlags): Promise<void> {
  const restored = await post(flags, 'undelete', { name, to, skipTakenDomains: flags.skipTakenDomains });
  warn(restored.warnings);
  console.log(`The site "${restored.name}" is back.`);
}

export async function erase(name: string, flags: SitesFlags): Promise<void> {
  if (!flags.yes) throw new Error(`This erases the deleted site "${name}" for good. To go ahead, add --yes.`);
  await post(flags, 'erase', { name });
  console.log(`The data of "${name}" is being erased.`);
}

/** The file appears only once it is whole, so a failure leaves an earlier one of that name as it was. */
export async function exportTo(name: string, file: string, flags: SitesFlags): Promise<void> {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile())
    throw new Error(`${file} is not a file. Name one, such as site.tar.gz.`);
  const partial = `${file}.${randomBytes(4).toString('hex')}.partial`;
  const destination = createWriteStream(partial, { mode: 0o600, flags: 'wx', flush: true });
  await once(destination, 'open').catch((error: unknown) => {
    throw explainWriteFailure(error, file);
  });
  try {
    const json = { name, passphrase: passphrase() };
    const { body, headers } = await callServer(flags, `${ROOT}/export`, { method: 'POST', json });
    await pipeline(body ?? [], destination).catch((error: unknown) => {
      throw new Error(`The export is not whole, so ${file} was not written: ${messageOf(error)}`);
    });
    const size = destination.bytesWritten;
    const read = (start = 0, end = size): AsyncIterable<Buffer> =>
      createReadStream(partial, { start, end: end - 1 });
    if (!(await isWhole({ size, read }))) throw new Error(`${flags.url} did not send a whole archive.`);
    await renameDurably(partial, file);
    warn(JSON.parse(decodeURIComponent(headers.get('Pagehook-Warnings') ?? '[]')) as string[]);
    console.log(`Exported the site "${name}" to ${file}.`);
  } finally {
    destination.destroy();
    await rm(partial, { force: true });
  }
}

export async function importFrom(file: string, name: string | undefined, flags: SitesFlags): Promise<void> {
  const response = await callServer(flags, `${ROOT}/import`, {
    method: 'POST',
    parameters: { input: JSON.stringify({ filename: basename(file), name, from: flags.from }) },
    headers: { 'Pagehook-Passphrase': encodeURIComponent(passphrase() ?? '') },
    body: await bytesOf(file),
  });
  const { report, error } = await followProgress<SiteImportReport>(response, describe);
  if (error) throw new Error(error.message);
  if (!report)
    throw new Error('The server broke off. Unless it lists the site, it erases what it had written.');
  warn(report.warnings);
  console.log(`Imported the site "${report.name}", with ${describe(report)}.`);
}

function describe({ records, files }: Filled): string {
  return `${counted(records, 'record')} and ${counted(files, 'file')}`;
}

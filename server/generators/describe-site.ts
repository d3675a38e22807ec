import { existsSync } from 'node:fs';
import { copyFile, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createMutex } from '../../data/async/mutex.ts';
import { definitionSchema, type Collection } from '../../data/collections/definition.ts';
import { messageOf, SourceError } from '../../data/errors.ts';
import { siteFileSchema } from '../../data/sites/config.ts';
import type { Manifest, Place } from '../../hooks/protocol/messages.ts';
import { ROUTE_PREFIXES } from '../../hooks/protocol/route-pattern.ts';
import { parsePageFile } from '../../pages/page-file.ts';
import { addressOf } from '../../pages/page.ts';
import { folderOfIndex } from '../../pages/routes.ts';
import { parseShapedFile } from '../site-folder/json-files.ts';
import { readBytes, type SiteFolder } from '../site-folder/manifest.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import type { SiteParts } from './generator.ts';

type Code = Pick<Manifest, 'routes' | 'functions' | 'jobs' | 'schedules'>;

export function isSiteFolder(root: string): boolean {
  return [SETTINGS_FILE, 'collections', 'pages', 'hooks'].some((name) => existsSync(join(root, name)));
}

/** The collections that a folder defines or seeds, in order of name. */
export async function readCollections(root: string): Promise<Collection[]> {
  const namesIn = async (folder: string, extension: RegExp): Promise<[string, string][]> =>
    (existsSync(join(root, folder)) ? await readdir(join(root, folder)) : [])
      .filter((file) => extension.test(file) && /^[a-z\d]/i.test(file))
      .map((file) => [file.replace(extension, ''), `${folder}/${file}`]);

  const collections = new Map((await namesIn('data', /\.(json|csv)$/i)).map(([name]) => [name, { name }]));
  for (const [name, path] of await namesIn('collections', /\.json$/i)) {
    const definition = await parseShapedFile(definitionSchema, await readFile(join(root, path)), path);
    collections.set(name, { ...definition, name });
  }
  return [...collections.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Describes the folder as it is now. Callers that wait together share one reading, and unchanged hooks are not loaded again. */
export function createSiteReader(root: string): () => Promise<SiteParts> {
  const reading = createMutex();
  let queued: Promise<SiteParts> | undefined;
  let last: { version: string; code: Code } | undefined;

  async function readCode(folder: SiteFolder): Promise<Code> {
    const files = Object.entries(folder.hashes).filter(
      ([path]) => path.startsWith('hooks/') || path === SETTINGS_FILE,
    );
    const version = JSON.stringify(files);
    if (last?.version !== version) last = { version, code: await loadHooks(root, folder) };
    return last.code;
  }

  async function read(): Promise<SiteParts> {
    queued = undefined;
    const { scanFolder } = await import('../site-folder/read.ts');
    const folder = scanFolder(root);
    const code = folder.then(readCode);
    const [collections, pages, routes, functions, jobs, workflows] = await Promise.all([
      settled(readCollections(root).then((all) => all.map((each) => ({ fields: {}, ...each })))),
      settled(folder.then(readPages)),
      settled(code.then(routesOf)),
      settled(code.then((each) => each.functions)),
      settled(code.then(jobsOf)),
      settled(code.then(workflowsOf)),
    ]);
    return { collections, pages, routes, functions, jobs, workflows };
  }

  return () => (queued ??= reading.run(read));
}

function settled<T>(work: Promise<T>): Promise<{ value: T } | { mistake: string }> {
  return work.then(
    (value) => ({ value }),
    (error: unknown) => ({ mistake: messageOf(error) }),
  );
}

async function readPages(folder: SiteFolder): Promise<Pagehook.PageDescription[]> {
  const settings =
    SETTINGS_FILE in folder.hashes ? await readBytes(folder, SETTINGS_FILE) : Buffer.from('{}');
  const { home } = await parseShapedFile(siteFileSchema, settings, SETTINGS_FILE);
  const pages = [];
  for (const file of Object.keys(folder.hashes).filter((path) => path.startsWith('pages/'))) {
    const { name, type, public: isPublic } = parsePageFile(file, await (await folder.open(file)).text());
    const address = addressOf(name) === addressOf(home) ? '' : addressOf(folderOfIndex(name) ?? name);
    pages.push({ name, path: `/${address}`, file, type, public: isPublic });
  }
  return pages;
}

/** Loads the hooks on trial in an empty site. They are never saved there, so none of their jobs or schedules runs. */
async function loadHooks(root: string, scanned: SiteFolder): Promise<Code> {
  const none = { routes: [], functions: [], jobs: [], schedules: [] };
  if (!Object.keys(scanned.hashes).some((path) => path.startsWith('hooks/'))) return none;
  const folder = await (await import('../site-folder/read.ts')).readSiteFolder(root);
  const save = new Map<string, Buffer>();
  for (const path of Object.keys(folder.hashes))
    if (path.startsWith('hooks/')) save.set(path, await readBytes(folder, path));

  const { startTemporarySite } = await import('../temporary-site.ts');
  const empty = await mkdtemp(join(tmpdir(), 'pagehook-hooks-'));
  try {
    // Hooks may read the site's settings and environment variables as they load.
    const settings = join(empty, SETTINGS_FILE);
    await (SETTINGS_FILE in folder.hashes
      ? copyFile(join(root, SETTINGS_FILE), settings)
      : writeFile(settings, '{}'));
    const temporary = await startTemporarySite(empty).catch((error: unknown) => {
      throw error instanceof SourceError ? new SourceError(SETTINGS_FILE, error.line, error.reason) : error;
    });
    try {
      const { hooks, config } = temporary.site;
      return (await hooks.plan({ save, remove: [], isFromFolder: true }, await config())).manifest ?? none;
    } finally {
      await temporary.close();
    }
  } finally {
    await rm(empty, { recursive: true, force: true });
  }
}

const placeOf = ({ file, line }: Place): Place => ({ file, line });

function routesOf({ routes }: Code): Pagehook.RouteDescription[] {
  return routes.map(({ surface, method, path, isRegExp = false, ...place }) => ({
    method,
    path: surface === 'cloud' && !isRegExp ? `${ROUTE_PREFIXES.cloud}/${path.replace(/^\//, '')}` : path,
    isRegExp,
    ...placeOf(place),
  }));
}

function jobsOf({ jobs, schedules }: Code): Pagehook.SiteDescription['jobs'] {
  return jobs
    .filter(({ kind }) => kind === 'job' || kind === 'cron')
    .map((job) => ({
      name: job.name,
      schedules: schedules
        .filter(({ kind, name, once }) => kind === job.kind && name === job.name && !once)
        .map(({ expression }) => expression),
      ...placeOf(job),
    }));
}

function workflowsOf({ jobs }: Code): Pagehook.SiteDescription['workflows'] {
  const workflows = jobs.filter(({ kind }) => kind === 'workflow');
  // A workflow may be registered once for each of its versions.
  return [...new Map(workflows.map((each) => [each.name, { name: each.name, ...placeOf(each) }])).values()];
}

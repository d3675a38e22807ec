import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino, type Logger } from 'pino';
import type { JsonObject } from '../data/json.ts';
import type { Env } from '../data/sites/registry.ts';
import { parseJsonFile } from '../data/text/decode.ts';
import type { Instrumentation } from '../hooks/host/instrumentation.ts';
import type { Capture } from './background/capture.ts';
import {
  collectionNameOf,
  isSeedPath,
  readBytes,
  withFiles,
  type SiteFolder,
} from './site-folder/manifest.ts';
import { readSiteFolder } from './site-folder/read.ts';
import { formatJson, SETTINGS_FILE } from './sites/folder-files.ts';
import type { Site } from './sites/site.ts';
import { startServer, type RunningServer } from './start.ts';

interface Options {
  /** Is served in place of what `root` holds. */
  folder?: SiteFolder;
  /** With `false`, runs are queued but never performed, and no schedule ticks. */
  background?: boolean;
  /** Environment variables, over those in site.json. */
  env?: Env | undefined;
  /** Each of these replaces the key of that name in site.json's `settings`. */
  settings?: JsonObject | undefined;
  /** With `false`, the collections start empty. */
  seed?: boolean | undefined;
  /** Receives the server's log, which includes the site's, and so the warnings about its folder. */
  log?: Logger;
  /** Without it, mail and webhooks are dropped. */
  capture?: Capture;
  instrumentation?: Instrumentation;
  /** Where the store's folder is created. The default is the system's temporary folder. */
  parent?: string;
}

export interface TemporarySite {
  site: Site;
  server: RunningServer;
  /** Its address on loopback. */
  url: string;
  /** The operator's API key. */
  key: string;
  /** Stops the server, and removes the store. */
  close(): Promise<void>;
}

const DROP: Capture = { mail: () => undefined, webhook: () => undefined };

/**
 * Runs a site folder in this process, on a store of its own. It sends no mail and no webhooks, and does not write to the
 * folder. A mistake in the folder is a `SourceError`, whose file begins with `root`.
 */
export async function startTemporarySite(root: string, options: Options = {}): Promise<TemporarySite> {
  const {
    log = pino({ level: 'silent' }),
    capture = DROP,
    parent = tmpdir(),
    instrumentation,
    background,
  } = options;
  const data = await mkdtemp(join(parent, 'pagehook-site-'));
  const key = randomBytes(24).toString('hex');
  let server: RunningServer | undefined;
  async function close(): Promise<void> {
    try {
      await server?.close();
    } finally {
      await rm(data, { recursive: true, force: true });
    }
  }

  try {
    const readFolder = async (path: string): Promise<SiteFolder> =>
      adapt(options.folder ?? (await readSiteFolder(path)), options);
    server = await startServer({
      ...{ host: '127.0.0.1', port: 0, data, sites: [root], key, log },
      ...{ background, capture, instrumentation, readFolder },
    });
    const { sites } = server.parts;
    return { site: sites.siteOf(await sites.forHost(undefined)), server, url: server.url, key, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function adapt(folder: SiteFolder, { env, settings, seed = true }: Options): Promise<SiteFolder> {
  const seeds = seed ? [] : Object.keys(folder.hashes).filter(isSeedPath);
  const replaced = new Map<string, string | undefined>(seeds.map((path) => [path, undefined]));
  // A seed file is emptied and not left out, since it may be all that defines its collection.
  for (const path of seeds) replaced.set(`data/${collectionNameOf(path)}.json`, '[]');
  if (env ?? settings) {
    const file = await readSiteFile(folder);
    const changes = { env: { ...file.env, ...env }, settings: { ...file.settings, ...settings } };
    replaced.set(SETTINGS_FILE, formatJson({ ...file, ...changes }));
  }
  return withFiles(folder, replaced);
}

/** The file's shape was checked when the folder was read. */
async function readSiteFile(folder: SiteFolder): Promise<{ env?: JsonObject; settings?: JsonObject }> {
  if (!(SETTINGS_FILE in folder.hashes)) return {};
  return (await parseJsonFile(await readBytes(folder, SETTINGS_FILE), SETTINGS_FILE)) as JsonObject;
}

import type { Principal } from '../../../data/audit/entry.ts';
import { fillSite, type Filled } from '../../../data/backup/fill-site.ts';
import { asBadArchive, BadArchive, openSiteArchive } from '../../../data/backup/site-archive.ts';
import { AppError } from '../../../data/errors.ts';
import type { ByteSource } from '../../../data/io/spool.ts';
import { siteFileSchema, type SiteFile } from '../../../data/sites/config.ts';
import type { SiteRegistry } from '../../../data/sites/registry.ts';
import { configOf, type SiteEntry } from '../../../data/sites/site-entry.ts';
import { auditingSite } from '../../../data/sites/site-states.ts';
import type { Store, StoredDocument } from '../../../data/store/contract.ts';
import { checkShape } from '../../../data/validation/check-shape.ts';
import { hasEnded, settled, type Run } from '../../../jobs/runs/run-record.ts';
import { canceledIfSnippet } from '../../../jobs/snippets.ts';
import { COPY_QUEUE } from '../staging/copy-requests.ts';
import type { SiteLifecycle } from './lifecycle.ts';
import { openWithPassphrase } from './portable-env.ts';

interface Parts {
  store: Store;
  registry: SiteRegistry;
  lifecycle: SiteLifecycle;
  principal: Principal;
}

interface ImportRequest {
  filename: string;
  bytes: ByteSource;
  /** The new site's name. Without `from`, it also picks the site out of a backup that holds several. */
  name?: string | undefined;
  from?: string | undefined;
  passphrase?: string | undefined;
  /** The host of the admin, which no site may take. */
  reservedHost: string | undefined;
  onProgress: (filled: Filled) => void;
  signal: AbortSignal;
}

export interface SiteImportReport extends Filled {
  id: string;
  name: string;
  /** How the new site differs from the one in the archive, and what to do about it. */
  warnings: string[];
}

/** Adds a site from an export or a full backup. It never changes a site that exists. */
export async function importSite(parts: Parts, request: ImportRequest): Promise<SiteImportReport> {
  try {
    return await addSite(parts, request);
  } catch (error) {
    if (!(error instanceof BadArchive)) throw error;
    const message = `Cannot import ${request.filename}: ${error.message} Nothing was changed.`;
    throw new AppError(400, message, { cause: error });
  }
}

async function addSite(parts: Parts, request: ImportRequest): Promise<SiteImportReport> {
  const { store, registry, lifecycle, principal } = parts;
  const archive = await openSiteArchive(request.bytes, await store.format());
  const entry = pickSite(archive.sites, request);
  const file = siteFileOf(entry);
  const name = request.name ?? entry.name;
  const { byId, byName, byDomain } = await registry.current();
  if (byName.has(name)) {
    throw new AppError(
      409,
      `The site "${name}" already exists. Import this one under another name, or rename or delete that one first.`,
    );
  }

  const warnings: string[] = [];
  const env = await envOf(parts, entry, request.passphrase);
  if (!env) warnings.push(ENV_LOCKED);
  const domains = file.domains.filter((domain) => {
    const owner = byDomain.get(domain);
    const reason = owner
      ? `belongs to the site "${owner.name}"`
      : domain === request.reservedHost && "is the admin's";
    if (reason) warnings.push(`The domain ${domain} was left out, because it ${reason}.`);
    return !reason;
  });
  if (domains.length === 0)
    warnings.push('The site has no domain. To see it, give it one or make it the default.');
  const isBesideOriginal =
    byId.has(entry._id) || byName.has(entry.name) || file.domains.some((domain) => byDomain.has(domain));
  const isPaused = isBesideOriginal || entry.isPaused === true || entry.staging !== undefined;
  if (isPaused) warnings.push(`${PAUSED} pagehook site resume ${JSON.stringify(name)}`);

  let heldMessages = 0;
  function holdRuns(table: string, document: StoredDocument): StoredDocument | undefined {
    const run = document as Run;
    if (table !== 'runs' || hasEnded(run)) return document;
    // A copy that was being made is the original's. Nothing here would ever finish its run.
    if (run.name === COPY_QUEUE.name) return undefined;
    if (!['mail', 'webhook'].includes(run.kind)) return canceledIfSnippet(run);
    // The original may send these, or has sent them since.
    heldMessages++;
    return settled(run, { status: 'paused', workerId: null });
  }

  const { config, filled } = await lifecycle.build(async (id) => {
    const canonical = domains.find((domain) => domain === file.canonical);
    const configured = await registry.configure({ id, name }, { ...file, domains, canonical, env });
    const { onProgress, signal } = request;
    const options = { change: holdRuns, onProgress, signal };
    return {
      config: { ...configured, ...(isPaused && { isPaused }) },
      filled: await fillSite(store, archive, { from: entry._id, to: id }, options),
      writes: auditingSite({ id }, principal, { action: 'site.import', target: name }),
    };
  });
  if (heldMessages > 0) warnings.push(`${MESSAGES_HELD} There are ${heldMessages}: see pagehook runs list.`);
  return { id: config.id, name, ...filled, warnings };
}

const ENV_LOCKED =
  "The site's secrets (env) were left out, because they are encrypted with another server's key. " +
  'Set them again, or export and import the site with a passphrase.';
const PAUSED =
  "The site's background work is paused, because its original may be on this server, and mail, webhooks, jobs and " +
  'schedules would run twice. To start it:';
const MESSAGES_HELD =
  'Mail and webhooks that were waiting to be sent are paused, since the original may send them too.';

function pickSite(sites: SiteEntry[], { from, name }: ImportRequest): SiteEntry {
  const [only] = sites;
  if (!only) throw new BadArchive('it holds no site.');
  if (from === undefined && sites.length === 1) return only;
  const picked = sites.find((site) => site.name === (from ?? name));
  if (picked) return picked;
  const names = sites
    .map((site) => `"${site.name}"`)
    .sort()
    .join(', ');
  const problem = from === undefined ? 'it holds several sites' : `it holds no site named "${from}"`;
  throw new BadArchive(`${problem}. Name one of ${names} (--from).`);
}

/** An archive's settings are checked as those of a site.json are. */
function siteFileOf(entry: SiteEntry): SiteFile {
  try {
    const { name, home, domains, canonical, settings, flags, timezone, declaredLocales } = configOf(entry);
    const file = { name, home, domains, canonical, settings, flags, timezone, ...declaredLocales };
    return checkShape(siteFileSchema, file);
  } catch (error) {
    throw new BadArchive(`the site's settings are not valid: ${asBadArchive(error).message}`);
  }
}

/** Returns undefined if the variables cannot be decrypted here. */
async function envOf(
  { lifecycle: { sealer } }: Parts,
  { sealedEnv }: SiteEntry,
  passphrase: string | undefined,
): Promise<SiteFile['env']> {
  if (typeof sealedEnv !== 'string') return {};
  const parse = (text: string): SiteFile['env'] => checkShape(siteFileSchema.shape.env, JSON.parse(text));
  if (sealer.canOpen(sealedEnv)) return parse(sealer.open(sealedEnv));
  if (passphrase === undefined) return undefined;
  const text = await openWithPassphrase(sealedEnv, passphrase);
  if (text === undefined) throw new BadArchive("the passphrase does not decrypt the site's secrets.");
  return parse(text);
}

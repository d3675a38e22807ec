import { setMaxListeners } from 'node:events';
import { createQueryResources } from '../data/collections/read/resources.ts';
import { createIdSource } from '../data/ids.ts';
import { createKeyValues } from '../data/key-values.ts';
import { createInvitations } from '../data/auth/invitations.ts';
import { createOperatorKeys } from '../data/auth/operator-keys.ts';
import { createPasswordResets } from '../data/auth/password-resets.ts';
import { createImageSlots } from '../data/media/image-slots.ts';
import { defaultBackupFolder, openMigratedStore } from '../data/migrations/open-migrated.ts';
import { hostNameOf } from '../data/sites/host-name.ts';
import { createSiteRegistry } from '../data/sites/registry.ts';
import { createSealer } from '../data/sites/sealer.ts';
import { serverTable } from '../data/store/tables.ts';
import { createUsers } from '../data/auth/users.ts';
import { createProcessSlots } from '../hooks/host/process-slots.ts';
import { createAccounts } from './admin-api/accounts.ts';
import { createAdminMail } from './admin-api/admin-mail.ts';
import { checkAdminUrl, trustedAdminUrl } from './admin-api/admin-url.ts';
import { createAdmin } from './admin-api/admin.ts';
import { createApp } from './app.ts';
import { createIdentify } from './auth/api-keys.ts';
import { startBackground } from './background/start.ts';
import { createBackups } from './backup/backups.ts';
import { createLargeBodies } from './http/large-bodies.ts';
import { openPorts } from './http/open-ports.ts';
import { directOriginOf } from './http/origin.ts';
import { createMetricsEndpoint } from './metrics/endpoint.ts';
import { RequestTally } from './metrics/request-tally.ts';
import type { ServerOptions } from './options.ts';
import type { ServerParts } from './parts.ts';
import type { Applied } from './site-folder/apply.ts';
import { createSiteFolders } from './site-folder/site-folders.ts';
import { createSiteDirectory } from './sites/directory.ts';
import { createDnsRecords } from './sites/dns-record.ts';
import { startSiteLifecycle } from './sites/lifecycle/lifecycle.ts';
import { createSiteCopies, type SiteCopies } from './sites/staging/copies.ts';
import { startSweeping } from './sweeper.ts';
import { watchCertificateFiles } from './tls/certificate-files.ts';
import { createCertificates } from './tls/certificates.ts';
import { createChallenges } from './tls/challenges.ts';
import { recoverImports } from './transfer/recover-imports.ts';

export type { ServerOptions };

export interface RunningServer {
  url: string;
  /** The HTTPS address, if the server has one. */
  secureUrl: string | undefined;
  /** The key that this start made, because the server had none. It cannot be read again. */
  firstKey: string | undefined;
  /** While there is no administrator, this URL ends in the setup token that creates the first one. */
  adminUrl: string;
  parts: ServerParts;
  /** Applies what has changed in one of the site folders. */
  applyFolder: (folder: string) => Promise<Applied>;
  /** Finishes the requests in flight, and then releases every resource. */
  close(): Promise<void>;
}

type OnClose = (closer: () => unknown) => void;

/** The composition root. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const closers: (() => unknown)[] = [];
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  async function close(): Promise<void> {
    stopping.abort();
    for (const closer of closers.splice(0).reverse()) await closer();
  }

  try {
    return { ...(await assemble(options, stopping.signal, (closer) => closers.push(closer))), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function assemble(
  options: ServerOptions,
  stopping: AbortSignal,
  onClose: OnClose,
): Promise<Omit<RunningServer, 'close'>> {
  const { log, adminHost, stagingDomain, trustProxy, authority, certificateFiles, backupSchedule } = options;
  checkAdminUrl(options);
  const originOf = trustProxy?.length
    ? (await import('./http/proxies.ts')).behindProxies(trustProxy)
    : directOriginOf;
  const dnsRecordsFor = createDnsRecords(options.publicAddress ?? []);
  const files = certificateFiles && watchCertificateFiles(certificateFiles.cert, certificateFiles.key, log);
  onClose(() => files?.close());

  const backupFolder = options.backupDir ?? defaultBackupFolder(options);
  const store = await openMigratedStore(options, {
    exclusive: true,
    backupFolder,
    log: (message) => log.info(message),
  });
  onClose(() => store.close());
  const sealer = createSealer(options);
  const registry = createSiteRegistry(store, sealer);
  const mailServer = { url: options.smtpUrl, from: options.mailFrom };
  const queryResources = createQueryResources();
  onClose(queryResources.close);
  const largeBodies = createLargeBodies();
  onClose(() => largeBodies.close());
  const siteParts = {
    store,
    registry,
    queryResources,
    largeBodies,
    imageSlots: createImageSlots(),
    nextId: createIdSource(),
    log,
    operatorKey: options.key,
    mailServer,
    capture: options.capture,
    instrumentation: options.instrumentation,
  };
  // Its runs start with the other background work, by when the sites and their lifecycle exist.
  const copies: SiteCopies = createSiteCopies({
    ...siteParts,
    location: options,
    stopping,
    siteOf: (config) => sites.siteOf(config),
    build: (fill) => lifecycle.build(fill),
  });
  onClose(() => copies.close());
  const sites = createSiteDirectory({
    ...siteParts,
    copies,
    stagingDomain,
    adminHost,
    processSlots: createProcessSlots(options.backgroundProcesses),
  });
  onClose(() => sites.close());
  onClose(await recoverImports({ store, registry, sites, log }));
  const folders = createSiteFolders({ store, registry, sites, log, readFolder: options.readFolder });
  await folders.serveAll(options.sites);

  const expiring = createKeyValues(store, serverTable('expiring'));
  onClose(startSweeping({ store, registry, sites, expiring, log }));

  const challenges = createChallenges(expiring);
  const ownNames = adminHost === undefined ? [] : [hostNameOf(adminHost)];
  const certificates = createCertificates({
    store,
    registry,
    sealer,
    challenges,
    files,
    authority,
    ownNames,
    stagingDomain,
    log,
  });
  onClose(() => certificates.close());

  const backups = createBackups(options, backupFolder, stopping);
  onClose(() => backups.close());
  if (backupSchedule)
    onClose(
      (await import('./backup/schedule.ts')).scheduleBackups({ store, backups, log, ...backupSchedule }),
    );

  const keys = createOperatorKeys(store, options.key);
  const identify = createIdentify(keys);
  const users = createUsers(store);
  const adminMail = createAdminMail({
    mailServer,
    adminUrl: (): string | undefined => trustedAdminUrl(options, ports),
    log,
    stopping,
  });
  onClose(() => adminMail.close());
  const parts = {
    store,
    registry,
    sites,
    folders,
    identify,
    users,
    adminMail,
    certificates,
    dnsRecordsFor,
    backups,
    log,
    stopping,
  };
  const app = createApp(parts);
  const accounts = createAccounts({ store, registry, sealer, users, expiring });
  const lifecycle = startSiteLifecycle({ ...parts, location: options, sealer });
  onClose(lifecycle.close);
  const invitations = createInvitations(store, users, expiring);
  const passwordResets = createPasswordResets(users, expiring);
  const admin = createAdmin({
    parts: {
      ...parts,
      accounts,
      invitations,
      passwordResets,
      lifecycle,
      copies,
      siteApp: app,
    },
    identify,
    adminHost,
    stagingDomain,
  });
  const tally = new RequestTally();
  const metrics = createMetricsEndpoint({ ...parts, tally }, identify);

  const ports = await openPorts(
    { ...parts, admin, app, metrics, tally, challenges, originOf, files },
    options,
  );
  // Requests may start background work, so the ports close first, whether or not that work starts.
  try {
    if (options.background !== false) onClose(await startBackground(parts));
  } finally {
    onClose(ports.close);
  }
  certificates.startRenewing();

  const { url, secureUrl } = ports;
  const adminUrl = admin.urlFrom(url, await accounts.offerSetup());
  // The first API key is created last, so that a start that fails does not use up its only showing.
  return { url, secureUrl, adminUrl, parts, firstKey: await keys.createFirst(), applyFolder: folders.serve };
}

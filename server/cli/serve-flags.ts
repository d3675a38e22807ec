import { isIP } from 'node:net';
import { hostNameOf } from '../../data/sites/host-name.ts';
import type { ServerOptions } from '../options.ts';
import { secretsIn } from './flags.ts';

export interface ServeFlags {
  site: string[];
  watch?: boolean;
  data: string;
  db?: string;
  port: number;
  host: string;
  adminHost?: string;
  adminUrl?: string;
  stagingDomain?: string;
  httpsPort?: number;
  acme?: boolean;
  acmeEmail?: string;
  acmeDirectory?: string;
  tlsCert?: string;
  tlsKey?: string;
  trustProxy?: string[];
  publicAddress?: string[];
  /** These two are in seconds. */
  clientTimeout: number;
  keepAliveTimeout: number;
  backupDir?: string;
  backupSchedule?: string;
  backupKeep: number;
  backgroundProcesses?: number;
  smtpUrl?: string;
  mailFrom?: string;
  logLevel: string;
}

const LETS_ENCRYPT = 'https://acme-v02.api.letsencrypt.org/directory';

/** Refuses flags that make no sense together, before anything is opened. */
export function serverOptionsOf(flags: ServeFlags, env: NodeJS.ProcessEnv): Omit<ServerOptions, 'log'> {
  const {
    site,
    watch,
    acme,
    acmeEmail,
    acmeDirectory,
    tlsCert,
    tlsKey,
    clientTimeout,
    keepAliveTimeout,
    backupSchedule,
    backupKeep,
    logLevel,
    ...rest
  } = flags;
  const { key, secret } = secretsIn(env);
  if (watch && site.length === 0) throw new Error('--watch needs a folder to watch: add --site DIR.');
  if ((tlsCert === undefined) !== (tlsKey === undefined))
    throw new Error('--tls-cert and --tls-key go together.');
  if (!acme && (acmeEmail ?? acmeDirectory) !== undefined)
    throw new Error('Add --acme to order certificates, which agrees to the terms of the authority.');
  if (acme && flags.db !== undefined && secret === undefined)
    throw new Error(
      '--acme with --db needs PAGEHOOK_SECRET, the same on every node: it encrypts the keys they share.',
    );
  if (flags.smtpUrl !== undefined && !(/^smtps?:\/\/./.test(flags.smtpUrl) && URL.canParse(flags.smtpUrl)))
    throw new Error('--smtp-url takes a URL such as smtps://user:password@mail.example.com.');
  const stagingDomain = flags.stagingDomain === undefined ? undefined : hostNameOf(flags.stagingDomain);
  if (
    stagingDomain !== undefined &&
    (!/^[a-z\d-]+(\.[a-z\d-]+)*$/.test(stagingDomain) || isIP(stagingDomain))
  )
    throw new Error('--staging-domain takes a domain, such as staging.example.net.');

  const certificateFiles =
    tlsCert !== undefined && tlsKey !== undefined ? { cert: tlsCert, key: tlsKey } : undefined;
  return {
    ...rest,
    sites: site,
    stagingDomain,
    key,
    secret,
    httpsPort: flags.httpsPort ?? (acme || certificateFiles ? 443 : undefined),
    authority: acme ? { directory: acmeDirectory ?? LETS_ENCRYPT, email: acmeEmail } : undefined,
    certificateFiles,
    clientTimeoutMs: clientTimeout * 1000,
    keepAliveMs: keepAliveTimeout * 1000,
    backupSchedule: backupSchedule === undefined ? undefined : { pattern: backupSchedule, keep: backupKeep },
  };
}

import type { Command, Option } from 'commander';
import type { StoreLocation } from '../../../data/store/open.ts';
import type { RestoreFlags } from '../backup.ts';
import { collectList, collectPaths, flag, matching, wholeNumber, withStoreFlags } from '../flags.ts';
import type { ServeFlags } from '../serve-flags.ts';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

export function addServerCommands(program: Command): void {
  const serve = withStoreFlags(program.command('serve'))
    .description('run the server')
    .action(async (flags: ServeFlags) => (await import('../serve.ts')).serve(flags));
  for (const [heading, options] of Object.entries(serveFlags())) {
    for (const option of options) serve.addOption(option.helpGroup(`${heading}:`));
  }

  withStoreFlags(program.command('backup'))
    .description('back up every site to one file, whether or not the server is running')
    .argument('<file>', 'a .tar.gz, or - for standard output')
    .action(async (file: string, flags: StoreLocation) => (await import('../backup.ts')).backup(file, flags));

  withStoreFlags(program.command('restore'))
    .description('restore every site from a backup, with the server stopped')
    .argument('<file>', 'what `pagehook backup` wrote, from either store')
    .addOption(flag('--force', 'replace all data in the store'))
    .action(async (file: string, flags: RestoreFlags) => (await import('../backup.ts')).restore(file, flags));
}

function serveFlags(): Record<string, Option[]> {
  const port = wholeNumber(0, 65_535);
  return {
    Options: [
      flag('--site <dir>', 'a site folder; repeat it for more sites')
        .argParser(collectPaths)
        .default([], 'none'),
      flag('--watch', 'apply the site folders whenever they change, and run their generators'),
      flag(
        '--background-processes <n>',
        'how many sites do background work at a time (default: 16)',
      ).argParser(wholeNumber(1, 10_000)),
      flag('--log-level <level>', 'the lowest level that is logged').choices(LOG_LEVELS).default('info'),
    ],
    Network: [
      flag('--port <n>', 'the port; 0 takes a free one').argParser(port).default(3000),
      flag('--host <addr>', 'the address to listen on').default('127.0.0.1'),
      flag('--admin-host <name>', 'serve the admin only on this host, and no site there'),
      flag('--staging-domain <name>', 'serve each staging copy at a host below this domain'),
      flag('--trust-proxy <addrs>', 'trust the X-Forwarded headers of these addresses or ranges').argParser(
        collectList,
      ),
      flag('--public-address <addrs>', "what a domain's DNS record should point at").argParser(collectList),
      flag('--client-timeout <seconds>', 'how long a client may stall')
        .argParser(wholeNumber(1, 3600))
        .default(30),
      flag(
        '--keep-alive-timeout <seconds>',
        "how long an idle connection stays open; set it above a load balancer's",
      )
        .argParser(wholeNumber(1, 86_400))
        .default(75),
    ],
    HTTPS: [
      flag('--https-port <n>', 'also serve HTTPS on this port; 443 with --acme or --tls-cert').argParser(
        port,
      ),
      flag(
        '--acme',
        "order and renew certificates for the sites' domains, agreeing to the authority's terms",
      ),
      flag('--acme-email <address>', 'a contact for the certificate authority').argParser(
        matching(/^\S+@\S+$/, 'an email address'),
      ),
      flag('--acme-directory <url>', "a certificate authority other than Let's Encrypt").argParser(
        matching(/^https:\/\/\S+$/, 'an https:// URL'),
      ),
      flag('--tls-cert <file>', 'a certificate of your own, with its chain, in PEM form'),
      flag('--tls-key <file>', 'its private key'),
    ],
    Backups: [
      flag('--backup-schedule <cron>', 'when to make a backup, in UTC, such as "0 3 * * *"'),
      flag('--backup-keep <n>', 'how many scheduled backups to keep')
        .argParser(wholeNumber(1, 100_000))
        .default(7),
      flag('--backup-dir <dir>', 'where backups are written (default: backups/ in the data folder)'),
    ],
    Mail: [
      flag('--smtp-url <url>', 'the mail server, as smtp:// or smtps://'),
      flag('--mail-from <address>', 'the sender, where a site names none'),
      flag('--admin-url <url>', "the admin's address in mails to its users (default: from --admin-host)"),
    ],
  };
}

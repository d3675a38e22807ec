import type { Command } from 'commander';
import { flag, withServerFlags } from '../flags.ts';
import type { SitesFlags } from '../sites.ts';
import type { PromoteFlags } from '../staging.ts';

export function addSitesCommands(site: Command): void {
  const load = (): Promise<typeof import('../sites.ts')> => import('../sites.ts');
  const command = (syntax: string, description: string): Command =>
    withServerFlags(site.command(syntax), "the operator's key").description(description);

  command('list', 'list the sites, with their domains')
    .addOption(flag('--deleted', 'list the deleted sites that can be brought back'))
    .addOption(flag('--json', 'print the list as JSON'))
    .action(async (flags: SitesFlags) => (await load()).list(flags));

  command('rename <name> <new-name>', 'rename a site').action(
    async (name: string, to: string, flags: SitesFlags) => (await load()).rename(name, to, flags),
  );

  command('copy <name> <new-name>', 'make a staging copy of a site').action(
    async (name: string, to: string, flags: SitesFlags) =>
      (await import('../staging.ts')).copy(name, to, flags),
  );

  command('promote <name>', "apply a staging copy's pages, hooks, files and schemas to its live site")
    .addOption(flag('--dry-run', 'show the differences, and change nothing'))
    .addOption(flag('--force', "take the copy's version where both sites changed the same thing"))
    .addOption(flag('--expect <fingerprint>', 'promote only the differences that this dry run showed'))
    .action(async (name: string, flags: PromoteFlags) =>
      (await import('../staging.ts')).promote(name, flags),
    );

  command('default <name>', 'choose the site that answers every host that no site lists').action(
    async (name: string, flags: SitesFlags) => (await load()).makeDefault(name, flags),
  );

  command('delete <name>', 'take a site off the web, and erase it after 30 days')
    .addOption(flag('--yes', 'confirm it'))
    .action(async (name: string, flags: SitesFlags) => (await load()).remove(name, flags));

  command('undelete <name> [new-name]', 'bring a deleted site back')
    .addOption(flag('--skip-taken-domains', 'leave out the domains that other sites have taken since'))
    .action(async (name: string, to: string | undefined, flags: SitesFlags) =>
      (await load()).undelete(name, to, flags),
    );

  command('erase <name>', "erase a deleted site's data now")
    .addOption(flag('--yes', 'confirm it'))
    .action(async (name: string, flags: SitesFlags) => (await load()).erase(name, flags));

  command(
    'export <name> <file>',
    'write one site to an archive; PAGEHOOK_PASSPHRASE lets its secrets move',
  ).action(async (name: string, file: string, flags: SitesFlags) =>
    (await load()).exportTo(name, file, flags),
  );

  command('import <file> [name]', 'add a site from an export or a full backup')
    .addOption(flag('--from <site>', 'which site of a full backup, if it is to get another name'))
    .action(async (file: string, name: string | undefined, flags: SitesFlags) =>
      (await load()).importFrom(file, name, flags),
    );

  command('resume <name>', 'start the background work of a site that was imported paused').action(
    async (name: string, flags: SitesFlags) => (await load()).resume(name, flags),
  );
}

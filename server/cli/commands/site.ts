import type { Command } from 'commander';
import { flag, withRemoteFlags } from '../flags.ts';
import type { InitFlags } from '../init.ts';
import type { SyncFlags } from '../sync.ts';

export function addSiteCommands(program: Command): void {
  program
    .command('init <dir>')
    .description('make a new site folder')
    .addOption(
      flag('--template <name>', 'the example site, or an empty one')
        .choices(['starter', 'blank'])
        .default('starter'),
    )
    .action(async (folder: string, flags: InitFlags) => (await import('../init.ts')).init(folder, flags));

  program
    .command('generate [dir]')
    .description("run a site folder's generators, and write its types and its REST client")
    .addOption(flag('--watch', 'run them again when their files change'))
    .action(async (folder: string | undefined, flags: { watch?: boolean }) =>
      (await import('../generate.ts')).generate(folder ?? '.', flags),
    );

  withRemoteFlags(program.command('push <dir>'))
    .description("apply a folder's changes to a running server")
    .addOption(flag('--dry-run', 'print what would change, with diffs, and change nothing'))
    .addOption(
      flag('--force-conflicts', "where both sides changed the same thing, take the folder's version"),
    )
    .addOption(flag('--force', 'the same, and apply unchanged files too, over edits made on the server'))
    .action(async (folder: string, flags: SyncFlags) => (await import('../push.ts')).push(folder, flags));

  withRemoteFlags(program.command('pull <dir>'))
    .description("write a running server's changes into a folder")
    .addOption(flag('--dry-run', 'print what would change, with diffs, and change nothing'))
    .addOption(
      flag('--force-conflicts', "where both sides changed the same thing, take the server's version"),
    )
    .addOption(flag('--force', 'the same, and write unchanged files too, over edits made in the folder'))
    .action(async (folder: string, flags: SyncFlags) => (await import('../pull.ts')).pull(folder, flags));
}

import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { packagePath } from '../package-folder.ts';
import { addAdminCommands } from './commands/admin.ts';
import { addCheckCommand } from './commands/check.ts';
import { addKvCommands } from './commands/kv.ts';
import { addRunsCommands } from './commands/runs.ts';
import { addServerCommands } from './commands/server.ts';
import { addSiteCommands } from './commands/site.ts';
import { addSitesCommands } from './commands/sites.ts';
import { addTransferCommands } from './commands/transfer.ts';
import { forgetUnsetVariables } from './flags.ts';

/** The commands and their flags. Each command's code is loaded only when it runs. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
    version: string;
    description: string;
  };
  const program = new Command('pagehook')
    .description(description)
    .version(version)
    .configureOutput({
      outputError: (text, write) =>
        write(
          `pagehook: ${text
            .replace(/^error: /, '')
            .trim()
            .replaceAll('\n', ' ')}\n`,
        ),
    })
    .hook('preSubcommand', (_program, command) =>
      [command, ...command.commands].forEach(forgetUnsetVariables),
    );

  addServerCommands(program);
  addSiteCommands(program);
  addCheckCommand(program);
  addSitesCommands(program.command('site').description("manage a server's sites and their staging copies"));
  addTransferCommands(program);
  addKvCommands(program.command('kv').description("read and write a site's key-values"));
  addRunsCommands(program.command('runs').description("list, follow and manage a site's background work"));
  addAdminCommands(program);
  return program;
}

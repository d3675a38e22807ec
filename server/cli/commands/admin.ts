import type { Command } from 'commander';
import { flag, wholeNumber, withRemoteFlags, withStoreFlags } from '../flags.ts';
import type { LogsFlags } from '../logs.ts';
import type { UserFlags } from '../user.ts';

export function addAdminCommands(program: Command): void {
  withStoreFlags(program.command('user <email>'))
    .description('create a user of the admin, change their role, or reset their password')
    .addOption(
      flag('--role <role>', 'administrator (the default for a new user), developer, editor or author'),
    )
    .addOption(
      flag('--sites <names>', 'the sites on which they have that role, with commas (default: every site)'),
    )
    .addOption(flag('--password <password>', 'without it, one is generated and printed'))
    .addOption(flag('--reset-two-factor', 'turn off their two-factor sign-in, and keep their password'))
    .action(async (email: string, flags: UserFlags) => (await import('../user.ts')).user(email, flags));

  withRemoteFlags(program.command('logs'), "the operator's key")
    .description("print a site's log: its requests, errors and hook output")
    .addOption(flag('-f, --follow', 'keep printing new lines'))
    .addOption(
      flag('--lines <count>', 'how many of the last lines').default(100).argParser(wholeNumber(1, 1000)),
    )
    .addOption(flag('--search <text>', 'only lines with this text, status, request id or run id'))
    .addOption(flag('--json', 'print each as a line of JSON'))
    .action(async (flags: LogsFlags) => (await import('../logs.ts')).logs(flags));
}

import type { Command } from 'commander';
import type { CheckFlags } from '../check.ts';
import { flag, wholeNumber } from '../flags.ts';

export function addCheckCommand(program: Command): void {
  program
    .command('check <dir>')
    .description("find a site folder's mistakes, with no server")
    .addOption(flag('--json', 'print the report as JSON'))
    .addOption(
      flag('--max-pages <count>', 'how many addresses to render')
        .argParser(wholeNumber(1, 1_000_000))
        .default(2000),
    )
    .addOption(
      flag('--max-seconds <seconds>', 'when to stop, and report what was found')
        .argParser(wholeNumber(1, 86_400))
        .default(120),
    )
    .action(async (folder: string, flags: CheckFlags) => (await import('../check.ts')).check(folder, flags));
}

import { InvalidArgumentError, type Command } from 'commander';
import { flag, wholeNumber, withRemoteFlags } from '../flags.ts';
import type * as Runs from '../runs.ts';

const ACTIONS = {
  pause: 'pause a run before its next step',
  resume: 'resume a paused run',
  retry: 'try a failed or canceled run again, keeping its completed steps',
  restart: 'begin a run again from its first step',
};

function collectPair(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (key === undefined) throw new InvalidArgumentError('Give KEY=VALUE, such as customer=c7.');
  return { ...earlier, [key]: value };
}

/** The flags belong to `runs` itself, and hold for the commands below it. */
export function addRunsCommands(runs: Command): void {
  const load = (): Promise<typeof Runs> => import('../runs.ts');
  const flags = (): Runs.RunsFlags => runs.opts();

  withRemoteFlags(runs)
    .configureHelp({ showGlobalOptions: true })
    .addOption(flag('-f, --follow', 'keep printing each change'))
    .addOption(flag('--status <status>', 'only pending, running, paused, completed, failed or canceled runs'))
    .addOption(
      flag(
        '--kind <kind>',
        'only runs of this kind: job, cron, workflow, listener, trigger, mail, webhook or console',
      ),
    )
    .addOption(flag('--of <name>', 'only those of the job or workflow with this name'))
    .addOption(
      flag(
        '--metadata <key=value>',
        'only those with this metadata, or start one with it (repeatable)',
      ).argParser(collectPair),
    )
    .addOption(flag('--workflow-version <version>', 'only those on this version, or start one on it'))
    .addOption(flag('--max <count>', 'how many of the latest').default(50).argParser(wholeNumber(0, 1000)))
    .addOption(flag('--json', 'print each as a line of JSON'));

  runs
    .command('list', { isDefault: true })
    .description('print the latest runs')
    .action(async () => (await load()).listRuns(flags()));
  runs
    .command('show <id>')
    .description('print a run with its steps')
    .action(async (id: string) => (await load()).showRun(id, flags()));
  runs
    .command('start <workflow> [input]')
    .description("start a workflow with JSON as its input, and print the run's id")
    .addOption(flag('--id <id>', "the run's id, in place of one that the server makes"))
    .action(async (name: string, input: string | undefined, { id }: { id?: string }) =>
      (await load()).startWorkflow(name, input, { ...flags(), id }),
    );
  runs
    .command('delete <id>')
    .description('delete a run with its steps, events and children, whether or not it has ended')
    .action(async (id: string) => (await load()).deleteRun(id, flags()));
  runs
    .command('send <id> <type> [payload]')
    .description('send a run an event, with JSON as its payload')
    .action(async (id: string, type: string, payload?: string) =>
      (await load()).sendEvent(id, type, payload, flags()),
    );
  runs
    .command('cancel <id>')
    .description('end a run')
    .addOption(flag('--compensate', "undo a workflow's completed steps first"))
    .action(async (id: string, { compensate }: { compensate?: boolean }) =>
      (await load()).controlRun(id, 'cancel', { ...flags(), compensate }),
    );
  for (const [action, description] of Object.entries(ACTIONS)) {
    runs
      .command(`${action} <id>`)
      .description(description)
      .action(async (id: string) => (await load()).controlRun(id, action, flags()));
  }
}

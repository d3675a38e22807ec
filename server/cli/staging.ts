import { setTimeout as delay } from 'node:timers/promises';
import { AppError, messageOf } from '../../data/errors.ts';
import type { stagingRoutes } from '../admin-api/routes/staging.ts';
import { promotionConflictError } from '../sites/staging/promotion-report.ts';
import { printChanges } from './diffs.ts';
import { createStatusLine } from './progress.ts';
import { askServer, counted, type RemoteFlags } from './remote.ts';

export interface PromoteFlags extends RemoteFlags {
  dryRun?: boolean;
  force?: boolean;
  /** The fingerprint that a dry run printed. */
  expect?: string;
}

type Routes = typeof stagingRoutes;
type Output<Name extends keyof Routes> = Awaited<ReturnType<Routes[Name]['handle']>>;
type Copy = Output<'GET /sites/copies'>[number];

const POLL_MS = 200;

function ask<Name extends keyof Routes>(
  flags: RemoteFlags,
  route: Name,
  input?: object,
): Promise<Output<Name>> {
  const [method, path = ''] = route.split(' ');
  const request =
    method === 'GET' ? { parameters: { input: JSON.stringify(input) } } : { method, json: input };
  return askServer(flags, path.replace('/sites/', '/rest/_sites/'), request);
}

export async function copy(name: string, to: string, flags: RemoteFlags): Promise<void> {
  const { id } = await ask(flags, 'POST /sites/copy', { name, to });
  const { error, progress, address } = await untilEnded(id, flags);
  if (error !== null) throw new Error(`The site "${name}" was not copied. ${error}`);

  console.log(
    `Copied "${name}" to the staging site "${to}", with ${counted(progress?.records ?? 0, 'record')}.`,
  );
  console.log('It sends no mail or webhooks, and runs no schedules, until you switch them on in the admin.');
  if (!address) return;
  const { url, tunnel } = address;
  console.log(
    url === null
      ? `To see it, start the server with --staging-domain, or run\n  ${tunnel.command}\nand open ${tunnel.url}`
      : `See it at ${url}`,
  );
}

async function untilEnded(id: string, flags: RemoteFlags): Promise<Copy> {
  const statusLine = createStatusLine();
  try {
    for (;;) {
      await delay(POLL_MS);
      const copies = await ask(flags, 'GET /sites/copies').catch((error: unknown) => {
        throw new Error(
          `${messageOf(error)}\nThe copy goes on when the server does, and the Sites screen shows it.`,
        );
      });
      const state = copies.find((each) => each.id === id);
      if (!state) throw new Error('The copy was stopped in the admin.');
      const { status, progress } = state;
      if (status !== 'copying') return state;
      statusLine.show(
        progress?.phase === 'writing'
          ? `Copied ${progress.records} of ${progress.total} records`
          : 'Reading the site',
      );
    }
  } finally {
    statusLine.clear();
  }
}

/** Prints the differences, and then applies just those. A dry run fails where the promotion would. */
export async function promote(name: string, given: PromoteFlags): Promise<void> {
  const { dryRun = false, force = false } = given;
  const flags = { ...given, name };
  const preview = await ask(flags, 'GET /sites/promotion', { force });
  const { site, changes, conflicts, kept, warnings, problem, fingerprint } = preview;
  if ((given.expect ?? fingerprint) !== fingerprint)
    throw new Error(
      'Nothing was promoted, because the differences are not those of --expect. Run --dry-run again.',
    );

  const isRefused = problem !== null || (conflicts.length > 0 && !force);
  await printChanges(preview, dryRun || isRefused ? 'Would' : 'Will', async ({ path }) => {
    const { live, staging } = await ask(flags, 'GET /sites/promotion/file', { path });
    return [
      { label: 'live', text: live ? live.text : '' },
      { label: 'staging', text: staging ? staging.text : '' },
    ];
  });
  for (const warning of warnings) console.error(`warning: ${warning}`);
  if (conflicts.length > 0 && !force) throw promotionConflictError(conflicts);
  if (problem !== null) throw new AppError(400, `Nothing was promoted. ${problem}`);

  if (!dryRun) await ask(flags, 'POST /sites/promotion', { force, fingerprint });
  for (const { description } of conflicts) console.log(`  forced   ${description}`);
  if (kept.length > 0) console.log(`The live site keeps its own changes to ${kept.join(', ')}.`);
  const count = counted(changes.length, 'change');
  if (changes.length === 0) console.log(`The site "${site}" has all the changes of "${name}".`);
  else if (!dryRun) console.log(`Promoted ${count} to the site "${site}".`);
  else {
    console.log(`A promotion would make ${count} to the site "${site}". Nothing was changed.`);
    console.log(`To make these changes and no others, promote with --expect ${fingerprint}`);
  }
}

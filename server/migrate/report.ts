// The admin and the command line load this file too, so it imports nothing.

export interface Counts {
  created: number;
  updated: number;
  /** An earlier run brought them, and they were left as they are. */
  unchanged: number;
  failed: number;
}

export interface MigrationReport {
  dryRun: boolean;
  counts: Record<'posts' | 'pages' | 'authors' | 'tags' | 'files', Counts>;
  /** How the export's posts and pages divide. */
  states: { published: number; scheduled: number; draft: number };
  /** What was left behind or changed, each with all the places where that happened. */
  notes: { message: string; places: string[] }[];
  /** The places that did not fit in `notes`. */
  unlisted: number;
}

export interface MigrationProgress {
  phase: 'reading' | 'writing' | 'copying';
  done: number;
  total: number | null;
}

export interface Reporter {
  report: MigrationReport;
  note: (message: string, place: string) => void;
}

const MAX_PLACES = 100_000;
const MAX_LENGTH = 500;

export function createReporter(dryRun: boolean): Reporter {
  const none = (): Counts => ({ created: 0, updated: 0, unchanged: 0, failed: 0 });
  const report: MigrationReport = {
    dryRun,
    counts: { posts: none(), pages: none(), authors: none(), tags: none(), files: none() },
    states: { published: 0, scheduled: 0, draft: 0 },
    notes: [],
    unlisted: 0,
  };
  const placesByMessage = new Map<string, string[]>();
  let listed = 0;

  function note(given: string, where: string): void {
    if (listed >= MAX_PLACES) {
      report.unlisted++;
      return;
    }
    const [message, place] = [printable(given), printable(where)];
    let places = placesByMessage.get(message);
    if (!places) {
      placesByMessage.set(message, (places = []));
      report.notes.push({ message, places });
    }
    if (places.at(-1) === place) return;
    places.push(place);
    listed++;
  }
  return { report, note };
}

/** An export's text must not steer a terminal. The copy also frees the long text that a substring would keep alive. */
function printable(text: string): string {
  return structuredClone(text.slice(0, MAX_LENGTH).replace(/\p{Cc}+/gu, ' '));
}

export function describeProgress({ phase, done, total }: MigrationProgress): string {
  const work = { reading: 'Reading the export', writing: 'Posts and pages', copying: 'Other files' }[phase];
  return `${work}: ${done}${total === null ? '' : ` of ${total}`}`;
}

/** The report as plain text. The totals come last, where a terminal leaves them in view. */
export function describeReport({ dryRun, counts, states, notes, unlisted }: MigrationReport): string {
  const totals = Object.entries(counts).map(([kind, { created, updated, unchanged, failed }]) => {
    const others = Object.entries({ updated, unchanged, 'left behind': failed }).filter(([, count]) => count);
    return [`${kind}: ${created} new`, ...others.map(([what, count]) => `${count} ${what}`)].join(', ');
  });
  return [
    ...notes.map(({ message, places }) => `${message}\n${places.map((place) => `  ${place}\n`).join('')}`),
    ...(unlisted > 0 ? [`${unlisted} more places are not listed.\n`] : []),
    ...totals,
    `The export's posts and pages: ${states.published} published, ${states.scheduled} scheduled, ${states.draft} in draft.`,
    ...(dryRun ? ['Dry run: nothing was written or downloaded.'] : []),
  ].join('\n');
}

import type { SourceError } from '../../data/errors.ts';
import { readSiteFolder } from '../site-folder/read.ts';
import { startTemporarySite } from '../temporary-site.ts';
import { checkSite } from './check-site.ts';
import { pushWarning, reportOf, type CheckReport, type Finding } from './finding.ts';
import { loadFolder } from './load-folder.ts';
import { checkPlaces } from './misplaced.ts';
import type { Bounds } from './subject.ts';

/** Checks a site folder on a temporary store, where no job, schedule, mail or webhook ever runs. */
export async function checkFolder(root: string, bounds: Bounds): Promise<CheckReport> {
  const unread: SourceError[] = [];
  const folder = await readSiteFolder(root, (error) => unread.push(error));
  const temporary = await startTemporarySite(root, { folder: { ...folder, hashes: {} }, background: false });
  try {
    const startedAt = performance.now();
    const deadline = startedAt + bounds.maxSeconds * 1000;
    const { findings, origin, warnings } = await loadFolder(temporary, folder, { unread, deadline });
    if (!warnings) {
      const note = `The check stopped at its time limit of ${bounds.maxSeconds} s, while it was loading the folder.`;
      return reportOf(findings, 0, [note]);
    }
    const report = await checkSite(temporary.site, { ...bounds, folder: origin, startedAt });
    const isNew = ({ file, message }: Finding): boolean =>
      !report.findings.some((other) => other.file === file && other.message === message);
    const misplaced = await checkPlaces(root, folder);
    const all = [...findings, ...misplaced, ...report.findings, ...warnings.map(pushWarning).filter(isNew)];
    return reportOf(all, report.rendered, report.incomplete);
  } finally {
    await temporary.close();
  }
}

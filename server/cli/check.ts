import { join } from 'node:path';
import { checkFolder } from '../check/check-folder.ts';
import type { CheckReport } from '../check/finding.ts';
import type { Bounds } from '../check/subject.ts';
import { counted } from './remote.ts';

export interface CheckFlags extends Bounds {
  json?: boolean;
}

export async function check(root: string, { json, maxPages, maxSeconds }: CheckFlags): Promise<void> {
  const report = await checkFolder(root, { maxPages, maxSeconds });
  if (report.mistakes > 0) process.exitCode = 1;
  if (json) console.log(JSON.stringify(report, null, 2));
  else printReport(root, report);
}

function printReport(root: string, { findings, mistakes, advice, rendered, incomplete }: CheckReport): void {
  // Editors and CI systems link to a place that is written as compilers write it.
  for (const { file, line, column, severity, message, rule } of findings) {
    const place = [join(root, file), line, column].filter((part) => part !== undefined).join(':');
    console.log(`${place}: ${severity}: ${message.replace(/\s*\p{Cc}+\s*/gu, ' ')} [${rule}]`);
  }
  if (findings.length > 0) console.log();
  for (const sentence of incomplete) console.log(sentence);
  const found = mistakes === 0 ? 'no mistakes' : counted(mistakes, 'mistake');
  const advised = advice === 0 ? '' : `, and ${counted(advice, 'piece')} of advice`;
  console.log(`Rendered ${counted(rendered, 'page')}. Found ${found}${advised}.`);
}

// The checks of a running site: all of it, or one file that is being edited. They write nothing.
import { compileTemplate } from '../../pages/compile/template.ts';
import type { Draft } from '../../pages/drafts/draft.ts';
import { warningsIn } from '../../pages/drafts/problems.ts';
import { createPageSet, ownRoleOf } from '../../pages/page-set.ts';
import { emptyOutline, type Outline } from '../../pages/page.ts';
import { hookWarnings } from '../cloud/warnings.ts';
import { routeWarnings } from '../site-folder/route-warnings.ts';
import type { Site } from '../sites/site.ts';
import { checkCode, checkDefinitions } from './collections.ts';
import { crawl } from './crawl.ts';
import { invalidFile, pushWarning, reportOf, type CheckReport, type Finding } from './finding.ts';
import { checkMarkup } from './markup.ts';
import { checkStringsAndFiles, findingOfProblem } from './names.ts';
import { checkScopes } from './scopes.ts';
import { loadSubject, type Bounds, type CheckOptions } from './subject.ts';

const LIVE_BOUNDS: Bounds = { maxPages: 500, maxSeconds: 20 };
/** The editor asks at each pause in typing. */
const EDITOR_BOUNDS: Bounds = { maxPages: 25, maxSeconds: 2 };

export async function checkSite(site: Site, options: CheckOptions = LIVE_BOUNDS): Promise<CheckReport> {
  const subject = await loadSubject(site, options);
  const { config, folder, incomplete } = subject;
  const pages = [...subject.pages.byName.values()];
  const findings = [
    ...(await warningsIn([...subject.templates.keys()], subject.pages)).map(findingOfProblem),
    ...(await checkScopes(subject)),
    ...(await checkMarkup(pages, subject)),
    ...checkDefinitions(subject),
    ...(await checkCode(subject.code, subject)),
    ...(await hookWarnings(site)).map(pushWarning),
  ];
  if (folder?.unloaded.has('site.json')) {
    incomplete.add('Links, files and strings were not checked, since they depend on site.json.');
    return reportOf(findings, 0, [...incomplete]);
  }

  const saved = pages.map(({ path }) => path);
  const warnings = (await routeWarnings({ site, config, saved, removed: [] }, pages)).map(pushWarning);
  const named = await checkStringsAndFiles(pages, subject);
  const { findings: crawled, rendered } = await crawl(subject);
  return reportOf([...findings, ...warnings, ...named, ...crawled], rendered, [...incomplete]);
}

/** The findings in an unsaved page, as if it were saved. */
export async function checkPage(site: Site, draft: Draft): Promise<Finding[]> {
  const problems = (await site.pages.problemsIn(draft)).map(findingOfProblem);
  if (problems.some(({ rule }) => rule === 'invalid-file')) return problems;

  const { content, replaces = content.name } = draft;
  const page = { ...content, revision: '', outline: outlineIfTemplate(content) };
  const others = [...(await site.pages.current()).values()].filter(({ name }) => name !== replaces);
  const subject = await loadSubject(site, { ...EDITOR_BOUNDS, pages: createPageSet([page, ...others]) });
  const findings = [
    ...problems,
    ...(await checkStringsAndFiles([page], subject)),
    ...(await checkMarkup([page], subject)),
    ...(await checkCode(
      subject.code.filter(({ file }) => file === page.path),
      subject,
    )),
    ...(await checkScopes(subject)),
    ...(await crawl(subject, page)).findings,
  ];
  return reportOf(
    findings.filter(({ file }) => file === page.path),
    0,
    [],
  ).findings;
}

/** A script that another page runs need not compile as a template. */
function outlineIfTemplate(content: Draft['content']): Outline {
  try {
    return ownRoleOf(content) === 'template' ? compileTemplate(content).outline : emptyOutline();
  } catch {
    return emptyOutline();
  }
}

/** The findings in an unsaved hook. None of it is run, so a push's warnings are known only while it is unchanged. */
export async function checkHook(site: Site, file: string, text: string): Promise<Finding[]> {
  const errors = await site.hooks.findProblems(file, text);
  if (errors.length > 0) return errors.map(invalidFile);

  const saved = await site.hooks.sources();
  const subject = await loadSubject(site, {
    ...EDITOR_BOUNDS,
    hooks: new Map([...saved, [file, Buffer.from(text)]]),
  });
  const warnings = saved.get(file)?.toString() === text ? (await hookWarnings(site)).map(pushWarning) : [];
  return [...(await checkCode([{ file, text }], subject)), ...warnings.filter((each) => each.file === file)];
}

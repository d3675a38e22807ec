// Checks the literal names in templates: helpers, pages, translation strings and static files.
import { stringsPath } from '../../data/locales/strings.ts';
import { createTranslator, type Catalog } from '../../data/locales/translate.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { staticNamesOfAsset } from '../../helpers/asset.ts';
import { invocationsIn, literal, option } from '../../pages/compile/outline.ts';
import { wordOf } from '../../pages/compile/syntax.ts';
import type { Problem } from '../../pages/drafts/draft.ts';
import type { Page } from '../../pages/page.ts';
import { advice, mistake, type Finding, type Place } from './finding.ts';
import { placeOfNode, type Subject } from './subject.ts';

export function findingOfProblem({ severity, missing, message, ...place }: Problem): Finding {
  if (severity === 'error') return mistake('invalid-file', place, message);
  return missing ? mistake(`unknown-${missing}`, place, message) : advice('unsafe-escaping', place, message);
}

export async function checkStringsAndFiles(wanted: readonly Page[], subject: Subject): Promise<Finding[]> {
  const { site, templates, pages, folder } = subject;
  const { catalog } = await site.strings.current();
  const files = await site.files.current();
  const hasStrings = ![...(folder?.unloaded ?? [])].some((file) => file.startsWith('locales/'));
  const findings: Finding[] = [];

  function checkFile(address: string, names: readonly string[], place: Place): void {
    if (names.some((name) => files.has(name))) return;
    const slash = address.startsWith('/') ? '/' : '';
    const suggestion = didYouMean(
      address,
      [...files.keys()].map((name) => slash + name),
    );
    findings.push(
      mistake('missing-file', place, `The static file "${address}" does not exist.${suggestion}`),
    );
  }

  for (const page of wanted) {
    const program = templates.get(page);
    for (const node of program ? invocationsIn(program) : []) {
      const [word, name] = [wordOf(node), literal(node.params[0])];
      if (!name || !(await subject.mayGoOn())) continue;
      const place = placeOfNode(page, node);
      if (word === 't' && hasStrings) findings.push(...checkString(name, place, catalog, subject));
      if (word === 'include' && option(node, 'static'))
        checkFile(name, [name.replace(/^\/+/, '').normalize()], place);
      // An asset that is a page, such as a stylesheet with tags, works without a fingerprint.
      const names = word === 'asset' ? staticNamesOfAsset(name) : undefined;
      if (names && !names.some((each) => pages.find(each)?.public)) checkFile(name, names, place);
    }
  }
  return findings;
}

function checkString(
  key: string,
  place: Place,
  catalog: Catalog,
  { config: { locales } }: Subject,
): Finding[] {
  const lacking = locales.filter((locale) => !createTranslator(catalog, [locale], locale)(key, { count: 1 }));
  // A key that has no string is printed, so one that is a phrase may be meant as the default language's text.
  const isPhrase = /\s/.test(key);
  if (lacking.length === locales.length && !isPhrase) {
    const keys = [...catalog.values()].flatMap((messages) => [...messages.keys()]);
    const known = keys.map((each) => each.replace(/\.(zero|one|two|few|many|other)$/, ''));
    const message = `The string "${key}" is not in ${stringsPath(locales[0])}.${didYouMean(key, new Set(known))}`;
    return [mistake('unknown-string', place, message)];
  }
  const untranslated = lacking.filter((locale) => !isPhrase || locale !== locales[0]);
  if (untranslated.length === 0) return [];
  const message = `The string "${key}" is not in ${untranslated.map(stringsPath).join(' or ')}.`;
  return [advice('untranslated-string', place, message)];
}

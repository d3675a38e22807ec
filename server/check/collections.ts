// Checks what definitions and code say of other collections and of pages.
import { isAuthCollection } from '../../data/collections/auth.ts';
import { isLookup } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import { formOptionWarnings } from '../../data/pure/form-options.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { advice, mistake, placeAt, placeOfText, type Finding, type Source } from './finding.ts';
import type { Subject } from './subject.ts';

export function checkDefinitions({ collections, pages, wordsInCode, definitionOf }: Subject): Finding[] {
  const findings: Finding[] = [];
  for (const collection of collections.values()) {
    const source = definitionOf(collection);
    for (const { field, name, path } of declaredFields(collection.fields)) {
      const { collection: target = '' } = field;
      if (!isLookup(field) || collections.has(target) || isAuthCollection({ name: target })) continue;
      const suggestion = didYouMean(target, collections.keys());
      const place = placeOfText(source, [
        '"fields"',
        ...path.map((each) => `"${each}"`),
        '"collection"',
        `"${target}"`,
      ]);
      const message = `The lookup "${name}" names the collection "${target}", which does not exist.${suggestion}`;
      findings.push(
        (wordsInCode.has(target) && !suggestion ? advice : mistake)('unknown-collection', place, message),
      );
    }

    const page = collection.form?.page;
    if (page !== undefined && !pages.find(page)) {
      const message = `The form's page "${page}" does not exist.${didYouMean(page, pages.byName.keys())}`;
      findings.push(mistake('unknown-page', placeOfText(source, ['"form"', '"page"']), message));
    }
    for (const sentence of formOptionWarnings(collection.form))
      findings.push(advice('push-warning', placeOfText(source, ['"form"']), sentence));
  }
  return findings;
}

/** The calls that read a collection or wait for its changes, each up to where the name begins. */
const READS = [
  /\bnew (?:Cloud|Nimbu)\.Query\(\s*["'`]/,
  /\b(?:db|conn)\.(?:getOne|findOne|findOneOrNull|find|getMany|count|updateMany|removeOne|removeMany)\(\s*["'`]/,
  /\bCloud\.(?:before|after)\(\s*(?:["']\w+["']|\[[^\]]{0,100}\]),\s*["'`]/,
  /\bCloud\.on\(\s*["'`]records\./,
];
const READ = new RegExp(`(?:${READS.map(({ source }) => source).join('|')})([\\w-]+)(?=["'\`.])`, 'g');
const COMMENT = /^[ \t]*(\/\/|\/?\*).*/gm;

/**
 * Code reads a missing collection as an empty one, and creates it by writing to it. So a name is reported only if the
 * code does nothing else with it, and is a mistake only if it is a near miss of a collection that exists.
 */
export async function checkCode(wanted: readonly Source[], subject: Subject): Promise<Finding[]> {
  const { collections, code } = subject;
  const withoutComments = (text: string): string =>
    text.replace(COMMENT, (comment) => ' '.repeat(comment.length));
  const otherUses = code.map(({ text }) => withoutComments(text).replace(READ, ''));
  const findings: Finding[] = [];
  for (const source of wanted) {
    for (const { 0: call, 1: name = '', index } of withoutComments(source.text).matchAll(READ)) {
      if (collections.has(name) || isAuthCollection({ name }) || !(await subject.mayGoOn())) continue;
      const mention = new RegExp(`["'\`/]${name}["'\`/]`);
      if (otherUses.some((text) => mention.test(text))) continue;
      const suggestion = didYouMean(name, collections.keys());
      const place = placeAt(source, index + call.length - name.length);
      const message = `The collection "${name}" does not exist, and no code writes to it.${suggestion}`;
      findings.push((suggestion ? mistake : advice)('unknown-collection', place, message));
    }
  }
  return findings;
}

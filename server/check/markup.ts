// Finds the misspelt names that lose content without an error: those of a layout's blocks and of a form's inputs.
import { didYouMean } from '../../data/text/suggest.ts';
import { invocationsIn, literal, outlineOf } from '../../pages/compile/outline.ts';
import { wordOf, type Block } from '../../pages/compile/syntax.ts';
import type { Page } from '../../pages/page.ts';
import { advice, mistake, placeAt, type Finding } from './finding.ts';
import { placeOfNode, sourceOf, type Subject } from './subject.ts';

const TAG = /\{\{[^]*?(?:\}\}|$)/g;
const FORM = /\saction=["'][^"']{0,40}\/cloud\/routes\/forms\/([\w-]+)[^]*?(?:<\/form>|$)/g;
const INPUT = /(<(?:input|select|textarea)\s(?:[^<>]{0,500}\s)?name=["'])([a-z][\w-]*)(?:\[\])?["']/gi;

export async function checkMarkup(wanted: readonly Page[], subject: Subject): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const page of wanted) {
    const program = subject.templates.get(page);
    if (!program || !(await subject.mayGoOn())) continue;
    for (const node of invocationsIn(program))
      if (node.type === 'BlockStatement' && wordOf(node) === 'inherit')
        findings.push(...checkBlocks(page, node, subject));
    findings.push(...checkInputs(page, subject));
  }
  return findings;
}

function checkBlocks(page: Page, inherit: Block, { pages, folder }: Subject): Finding[] {
  const layout = pages.find(literal(inherit.params[0]) ?? '');
  const used = pages.includesOf(outlineOf(inherit)).pages.flatMap((name) => pages.find(name) ?? []);
  if (!layout || used.some(({ path }) => folder?.unloaded.has(path))) return [];
  const words = new Set([layout, ...used].flatMap(({ source }) => wordsInTags(source)));
  const own = wordsInTags(page.source);
  return (inherit.program?.body ?? []).flatMap((node) => {
    if (node.type !== 'BlockStatement' || wordOf(node) !== 'block') return [];
    const name = literal(node.params[0]);
    // The page may show the block itself, within another.
    if (!name || words.has(name) || own.filter((word) => word === name).length !== 1) return [];
    const message = `The layout "${layout.name}" does not show a block "${name}".${didYouMean(name, words)}`;
    return advice('unused-block', placeOfNode(page, node), message);
  });
}

function wordsInTags(source: string): string[] {
  return source.match(TAG)?.flatMap((tag) => tag.match(/[\p{L}\p{N}_-]+/gu) ?? []) ?? [];
}

function checkInputs(page: Page, { collections, wordsInCode }: Subject): Finding[] {
  return [...page.source.matchAll(FORM)].flatMap(({ 0: form, 1: collection = '', index: start }) => {
    const declared = Object.keys(collections.get(collection)?.fields ?? {});
    const inputs = [...form.matchAll(INPUT)];
    // An input such as "email2" beside "email" is there for a script, and is meant to be dropped.
    const lacking = declared.filter((field) => !inputs.some((input) => input[2] === field));
    return inputs.flatMap(({ 1: opening = '', 2: name = '', index }) => {
      const suggestion = didYouMean(name, lacking);
      if (!suggestion || declared.includes(name) || wordsInCode.has(name)) return [];
      const message = `The collection "${collection}" has no field "${name}", so this input is dropped.${suggestion}`;
      return mistake('unknown-field', placeAt(sourceOf(page), start + index + opening.length), message);
    });
  });
}

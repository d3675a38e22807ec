// What a page's source tells about it, without a render.
import { literal } from '../compile/outline.ts';
import { parseTemplate } from '../compile/parse.ts';
import { asPath, wordOf, type Block, type Program } from '../compile/syntax.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';

/** The sources of the page, and of all that it includes or inherits. */
export function sourcesOf(page: Page, pages: PageSet): string[] {
  const others = pages.includesOf(page.outline).pages.flatMap((name) => pages.find(name) ?? []);
  return [page, ...others].map(({ source }) => source);
}

/** Whether the page itself tests who is signed in. Its layout does not count, since most have a link to sign out. */
export function asksForMember({ source }: Page): boolean {
  return /\{\{~?\s*(?:[#^]|else )(?:[^{}"']{0,200}[\s(/])?(?:@root\.)?(?:member|user)\b/.test(source);
}

/** Whether all that the page itself shows, apart from its heading, depends on who is signed in. */
export function isForMembers(page: Page): boolean {
  if (!asksForMember(page)) return false;
  const shown = textForEveryone(parseTemplate(page.source));
  return shown.replace(/<(title|h1)\b[^<>]*>[^<]*|<[^<>]*>/gi, '').trim() === '';
}

/** The template's text outside its tests of the member, with a letter for each value that it prints. */
function textForEveryone(program: Program | undefined): string {
  const texts = program?.body.map((node) => {
    if (node.type === 'ContentStatement') return node.value;
    if (node.type === 'MustacheStatement') return wordOf(node) === 'seo' ? '' : 'x';
    if (node.type !== 'BlockStatement' || !isShownToEveryone(node)) return '';
    return textForEveryone(node.program) + textForEveryone(node.inverse);
  });
  return texts?.join('') ?? '';
}

function isShownToEveryone(node: Block): boolean {
  const word = wordOf(node);
  if (word === 'context' || (word === 'block' && /^(title|head)$/.test(literal(node.params[0]) ?? '')))
    return false;
  const paths = [asPath(node.path), ...node.params.filter((param) => param.type === 'PathExpression')];
  return !paths.some(({ original }) => /^(@root\.)?(member|user)\b/.test(original));
}

export function asksForLogin(page: Page, pages: PageSet): boolean {
  return sourcesOf(page, pages).some((source) => /\{\{~?#\s*auth\b/.test(source));
}

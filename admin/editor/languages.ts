import { css } from '@codemirror/lang-css';
import { html } from '@codemirror/lang-html';
import { javascript } from '@codemirror/lang-javascript';
import { json } from '@codemirror/lang-json';
import { markdown } from '@codemirror/lang-markdown';
import type { Extension } from '@codemirror/state';

const languages = {
  html: () => html({ autoCloseTags: false }),
  css,
  json,
  javascript: () => javascript(),
  typescript: () => javascript({ typescript: true }),
  markdown: () => markdown(),
  text: () => [],
} satisfies Record<string, () => Extension>;

export type Language = keyof typeof languages;

export function extensionFor(language: Language): Extension {
  return languages[language]();
}

/** Chooses the language by a file name or a MIME type. */
export function languageOf(nameOrType: string): Language {
  const ending = /[a-z]*$/.exec(nameOrType.toLowerCase())?.[0] ?? '';
  if (/^(html?|xml|svg)$/.test(ending)) return 'html';
  if (/^([cm]?js|javascript)$/.test(ending)) return 'javascript';
  if (/^[cm]?ts$/.test(ending)) return 'typescript';
  if (/^(md|markdown)$/.test(ending)) return 'markdown';
  return ending === 'css' || ending === 'json' ? ending : 'text';
}

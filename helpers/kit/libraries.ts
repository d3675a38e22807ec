import { createRequire } from 'node:module';
import type Slugger from 'github-slugger';
import type { LoDashStatic } from 'lodash';
import type * as Marked from 'marked';
import type markedFootnote from 'marked-footnote';
import type * as Parse5 from 'parse5';
import type SanitizeHtml from 'sanitize-html';

// These libraries are loaded on first use, to keep startup fast. Helpers are synchronous, so they need `require`.
const require = createRequire(import.meta.url);

export const loadFootnotes = (): typeof markedFootnote => require('marked-footnote') as typeof markedFootnote;
export const loadLodash = (): LoDashStatic => require('lodash') as LoDashStatic;
export const loadMarked = (): typeof Marked => require('marked') as typeof Marked;
export const loadParse5 = (): typeof Parse5 => require('parse5') as typeof Parse5;
export const loadSanitizer = (): typeof SanitizeHtml => require('sanitize-html') as typeof SanitizeHtml;
export const loadSlugger = (): typeof Slugger =>
  (require('github-slugger') as { default: typeof Slugger }).default;

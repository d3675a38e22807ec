import { syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { hangingIndent } from './hanging-indent.ts';

/**
 * Tokens get classes, and their colours come from styles/editor.css, so that they follow the theme.
 * An editor needs this from its first state on, since it writes its style sheet at once, under the nonce.
 */
export const appearance: Extension = [
  EditorView.cspNonce.of(document.querySelector<HTMLMetaElement>('meta[property=csp-nonce]')?.nonce ?? ''),
  EditorView.lineWrapping,
  hangingIndent,
  syntaxHighlighting(classHighlighter),
];

export function labelled(label: string): Extension {
  return EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });
}

import { syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { hangingIndent } from './hanging-indent.ts';
import { cspNonce } from '../ui/csp-nonce.ts';

/**
 * Tokens get CSS classes, and styles/editor.css colours them to match the theme. This extension must be in the editor's
 * initial state, because CodeMirror writes its style sheet immediately and needs the CSP nonce.
 */
export const appearance: Extension = [
  EditorView.cspNonce.of(cspNonce()),
  EditorView.lineWrapping,
  hangingIndent,
  syntaxHighlighting(classHighlighter),
];

export function labelled(label: string): Extension {
  return EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });
}

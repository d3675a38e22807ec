import { useMemo, useState, type ReactNode } from 'react';
import { textOf, type ControlProps } from '../screens/collections/record/controls/control.ts';
import { useIsDeveloper } from '../shell/workspace.ts';
import { useAsk } from '../ui/ask.tsx';
import { FieldGroup } from '../ui/field-group.tsx';
import { Segments } from '../ui/layout.tsx';
import { Notice } from '../ui/notice.tsx';
import { cleanHtml } from './clean-html.ts';
import { canRepresent, documentOf, htmlOf } from './html.ts';
import { VisualEditor } from './visual-editor.tsx';

const MODES = [
  ['visual', 'Write'],
  ['source', 'HTML'],
] as const;

/** The control of a `richtext` field. HTML that the visual editor would change opens as source instead. */
export function RichText({
  label,
  value,
  error,
  hint,
  onChange,
  isPrivate,
  isReadOnly,
}: ControlProps): ReactNode {
  const html = textOf(value);
  const ask = useAsk();
  const isDeveloper = useIsDeveloper();
  const [mode, setMode] = useState<'visual' | 'source'>('visual');
  // What the visual editor wrote needs no check, which keeps typing quick in a long text.
  const [typed, setTyped] = useState<string>();
  const fits = useMemo(() => html === typed || canRepresent(html), [html, typed]);
  if (!fits && mode === 'visual') setMode('source');

  async function simplify(): Promise<void> {
    const choice = await ask({
      title: 'Remove the special formatting?',
      body: 'The words, headings, lists, tables and links stay. Colours, fonts, layout, and anything embedded, such as a video or a booking form, are removed.',
      confirm: 'Remove it',
      isDangerous: true,
    });
    if (!choice) return;
    const simple = htmlOf(
      documentOf(cleanHtml(html, { adoptImage: () => undefined, onLeftOut: () => undefined })),
    );
    setTyped(simple);
    onChange(simple);
    setMode('visual');
  }

  return (
    <div className="writing">
      {/* An editor sees HTML only when a value needs it, and then has the way back. */}
      {(isDeveloper || mode === 'source') && (
        <Segments
          label={`View of ${label}`}
          tabs={MODES}
          value={mode}
          onChange={(next) => (next === 'visual' && !fits ? void simplify() : setMode(next))}
        />
      )}
      <FieldGroup label={label} hint={hint} error={error}>
        {!fits && (
          <Notice tone="warn">
            This text has special formatting that the editor cannot show, so it opens as HTML, and nothing is
            lost. You can change the words between the tags.
          </Notice>
        )}
        {mode === 'visual' && fits ? (
          <VisualEditor
            {...{ label, html, isPrivate, isReadOnly }}
            isInvalid={error !== undefined}
            onChange={(edited) => {
              setTyped(edited);
              onChange(edited);
            }}
          />
        ) : (
          <textarea
            className="tall code"
            aria-label={label}
            aria-invalid={error !== undefined}
            spellCheck={false}
            value={html}
            onChange={({ target }) => onChange(target.value)}
          />
        )}
      </FieldGroup>
    </div>
  );
}

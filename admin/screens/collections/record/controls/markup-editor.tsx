import { useState } from 'react';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { TextArea } from '../../../../ui/fields.tsx';
import { Segments } from '../../../../ui/layout.tsx';
import { Prose } from '../../../../ui/prose.tsx';
import { textOf, type Control } from './control.ts';

const MODES = [
  ['write', 'Write'],
  ['preview', 'Preview'],
] as const;

interface Markup {
  language: string;
  toHtml: (source: string) => string;
  /** The source is shown in a monospaced font. */
  isCode?: boolean;
}

/** A text area for Markdown or HTML, with a preview. */
export function markupEditor({ language, toHtml, isCode }: Markup): Control {
  return function MarkupEditor({ label, field, value, error, onChange }) {
    const [mode, setMode] = useState<'write' | 'preview'>('write');
    const text = textOf(value);
    return (
      <div className="writing">
        <Segments label={`View of ${label}`} tabs={MODES} value={mode} onChange={setMode} />
        {mode === 'write' ? (
          <TextArea
            {...{ label, error, onChange }}
            className={isCode ? 'tall code' : 'tall'}
            placeholder={language}
            required={field.required}
            value={text}
          />
        ) : (
          <FieldGroup label={label} error={error}>
            <Prose html={toHtml(text)} />
          </FieldGroup>
        )}
      </div>
    );
  };
}

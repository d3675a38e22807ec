import { useMemo, useState, type ReactNode } from 'react';
import type { JsonObject } from '../../data/json.ts';
import { formatJson, readJsonObject } from '../ui/format.ts';
import { CodeEditor } from './code-editor.tsx';

interface Props {
  label: string;
  value: JsonObject;
  /** Text that does not parse as a JSON object. It is part of the edit, so it survives a reload and blocks saving. */
  broken: string | undefined;
  onChange: (value: JsonObject, broken: string | undefined) => void;
}

export function JsonEditor({ label, value, broken, onChange }: Props): ReactNode {
  // Keeps the user's own formatting for as long as the text parses to `value`.
  const [typed, setTyped] = useState({ text: '', json: '' });
  const text = broken ?? (typed.json === JSON.stringify(value) ? typed.text : formatJson(value));
  const problems = useMemo(() => {
    const read = readJsonObject(broken ?? '{}');
    if ('value' in read) return [];
    const line = /line (\d+)/.exec(read.problem)?.[1];
    return [{ line: line ? Number(line) : undefined, message: read.problem }];
  }, [broken]);

  function change(next: string): void {
    const read = readJsonObject(next);
    if ('problem' in read) return onChange(value, next);
    setTyped({ text: next, json: JSON.stringify(read.value) });
    onChange(read.value, undefined);
  }

  return (
    <div className="boxed">
      <CodeEditor label={label} language="json" value={text} onChange={change} problems={problems} />
    </div>
  );
}

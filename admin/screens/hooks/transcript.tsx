import type { ReactNode } from 'react';
import type { Transcript as Printed } from '../../../jobs/snippets.ts';
import { counted } from '../../ui/format.ts';

type Props = Omit<Printed, 'droppedLines'> & { droppedLines?: number };

/** What a snippet printed, and then its result or its error. */
export function Transcript({ output, droppedLines = 0, result, error }: Props): ReactNode {
  return (
    <>
      {droppedLines > 0 && <p className="note">{counted(droppedLines, 'earlier line')} not kept</p>}
      {output.map(({ level, text }, index) => (
        <pre key={droppedLines + index} className={`said ${level}`}>
          {text}
        </pre>
      ))}
      {(error ?? result) !== undefined && (
        <pre className={error === undefined ? 'result' : 'result error'}>{error ?? result}</pre>
      )}
    </>
  );
}

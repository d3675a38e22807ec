import type { ComponentType } from 'react';
import type { Json, JsonObject } from '../../../../data/json.ts';
import { Badge } from '../../../ui/notice.tsx';
import { titleOf } from '../label.ts';
import type { CellProps } from './field-type.ts';

/** A cell with one badge for each value. */
export function badges(tone: 'accent' | 'neutral'): ComponentType<CellProps> {
  return function Badges({ values }) {
    return (
      <span className="row tight">
        {values.map((value, index) => (
          <Badge key={index} tone={tone}>
            {textOf(value)}
          </Badge>
        ))}
      </span>
    );
  };
}

function textOf(value: Json): string {
  return typeof value === 'object' ? titleOf(undefined, (value ?? {}) as JsonObject) : String(value);
}

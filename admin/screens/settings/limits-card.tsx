import type { ReactNode } from 'react';
import { TextField } from '../../ui/fields.tsx';
import { formatCount, formatDuration } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';

type Limits = Record<string, number>;

interface Props {
  defaults: Limits;
  limits: Limits;
  onChange: (limits: Limits) => void;
}

const MB = 1024 * 1024;

export function LimitsCard({ defaults, limits, onChange }: Props): ReactNode {
  function set(name: string, text: string): void {
    const { [name]: _old, ...others } = limits;
    onChange(text === '' ? others : { ...limits, [name]: Number(text) });
  }
  return (
    <Card
      title="Limits"
      about="An error names the limit that was exceeded. Leave a limit empty to use its default."
    >
      <div className="columns">
        {Object.entries(defaults).map(([name, defaultValue]) => (
          <TextField
            key={name}
            label={name}
            type="number"
            min={1}
            placeholder={String(defaultValue)}
            hint={formatLimit(name, limits[name] ?? defaultValue)}
            value={String(limits[name] ?? '')}
            onChange={(text) => set(name, text)}
          />
        ))}
      </div>
    </Card>
  );
}

function formatLimit(name: string, value: number): string | undefined {
  if (name.endsWith('Bytes')) return `${formatCount(value / MB)} MB`;
  return name.endsWith('Ms') && value >= 1000 ? formatDuration(value) : undefined;
}

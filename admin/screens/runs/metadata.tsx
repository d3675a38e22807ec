import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Metadata } from '../../../jobs/runs/run-record.ts';
import { href } from '../../state/use-parameters.ts';

/** Reads `customer=c7, plan=pro`. Gives undefined for text that is not of that form. */
export function parseMetadata(text: string): Record<string, string> | undefined {
  if (text.trim() === '') return {};
  // A comma separates two pairs only where a key follows, so a value may hold one.
  const pairs = text.split(/,(?=\s*[\w-]+\s*=)/).map((pair) => /^\s*([A-Za-z][\w-]*)\s*=(.*)$/.exec(pair));
  if (!pairs.every((pair) => pair !== null)) return undefined;
  return Object.fromEntries(pairs.map(([, key = '', value = '']) => [key, value.trim()]));
}

export const formatMetadata = (metadata: Metadata): string =>
  Object.entries(metadata)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');

/** Each pair leads to the runs that share it. */
export function MetadataLinks({ metadata }: { metadata: Metadata }): ReactNode {
  return (
    <span className="row">
      {Object.entries(metadata).map(([key, value]) => {
        const pair = formatMetadata({ [key]: value });
        return (
          <Link key={key} href={href('/runs', { metadata: pair })}>
            {pair}
          </Link>
        );
      })}
    </span>
  );
}

import { Image } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { JsonObject } from '../../../data/json.ts';
import { urlOf } from '../../api/client.ts';
import type { Collection } from './collection.ts';
import { fieldTypeOf } from './field-types/registry.ts';
import { idsOf } from './label.ts';

/** A collection's first image field stands for its records in lists. */
export function thumbnailFieldOf({ fields }: Pick<Collection, 'fields'>): string | undefined {
  return Object.keys(fields).find((name) => fieldTypeOf(fields[name]).holdsImages);
}

export function RecordThumbnail({
  collection,
  record,
}: {
  collection: Pick<Collection, 'fields'>;
  record: JsonObject;
}): ReactNode {
  const [brokenId, setBrokenId] = useState<string>();
  const field = thumbnailFieldOf(collection);
  if (field === undefined) return null;
  const [id] = idsOf(record[field]);
  return (
    <span className="thumbnail">
      {id === undefined || id === brokenId ? (
        <Image />
      ) : (
        <img
          src={urlOf('GET /media/bytes', { id, size: 't' })}
          alt=""
          loading="lazy"
          onError={() => setBrokenId(id)}
        />
      )}
    </span>
  );
}

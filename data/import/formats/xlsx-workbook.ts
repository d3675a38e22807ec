import { posix } from 'node:path';
import { readNumberStyles, type NumberReader } from './xlsx-numbers.ts';
import { readSharedStrings } from './xlsx-strings.ts';
import { readXml } from './xml.ts';
import type { Zip } from './zip.ts';

export interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

export interface Workbook {
  sheets: Sheet[];
  numberStyles: NumberReader[];
  stringAt: (index: number) => string | undefined;
}

interface Relation {
  id: string;
  /** The last word of its type, such as `worksheet`. */
  kind: string;
  path: string;
}

/**
 * Reads the data that all sheets share. Parts are found through their relationships, since their paths vary between
 * programs.
 */
export async function readWorkbook(zip: Zip): Promise<Workbook> {
  const main = (await relationsOf(zip, '')).find(({ kind }) => kind === 'officeDocument');
  if (!main)
    throw new Error('it is a zip of another kind, such as .ods or .numbers. Save it as .xlsx or CSV');
  const relations = await relationsOf(zip, main.path);
  const sheets: Sheet[] = [];
  let system: 1900 | 1904 = 1900;

  await readXml(zip.read(main.path, 'uploadBytes'), {
    open(tag, attributes) {
      if (tag === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) system = 1904;
      if (tag !== 'sheet') return;
      const [, id] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
      const path = relations.find((relation) => relation.id === id && relation.kind === 'worksheet')?.path;
      const { name = '', state = 'visible' } = attributes;
      if (path) sheets.push({ name, path, isHidden: state !== 'visible' });
    },
  });

  const [styles, strings] = ['styles', 'sharedStrings'].map((wanted) => {
    const part = relations.find(({ kind, path }) => kind === wanted && zip.has(path));
    return part && zip.read(part.path, 'uploadBytes');
  });
  return {
    sheets,
    numberStyles: styles ? await readNumberStyles(styles, system) : [],
    stringAt: strings ? await readSharedStrings(strings) : () => undefined,
  };
}

async function relationsOf(zip: Zip, part: string): Promise<Relation[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const relations: Relation[] = [];
  if (!zip.has(list)) return relations;
  await readXml(zip.read(list, 'uploadBytes'), {
    open(tag, { Id: id = '', Type: type = '', Target: target = '' }) {
      const path = posix.resolve('/', folder, target).slice(1).toLowerCase();
      if (tag === 'Relationship') relations.push({ id, kind: posix.basename(type), path });
    },
  });
  return relations;
}

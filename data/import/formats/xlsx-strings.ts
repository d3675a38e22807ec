import { readXml, type XmlHandlers } from './xml.ts';

/** Concatenates the text runs of a string, without its phonetic guides. */
export function createStringCollector(): Required<XmlHandlers> & { take: () => string } {
  let [collected, isInText, isPhonetic] = ['', false, false];
  return {
    open(name) {
      if (name === 'rPh') isPhonetic = true;
      isInText = name === 't' && !isPhonetic;
    },
    text(text) {
      if (isInText) collected += text;
    },
    close(name) {
      if (name === 'rPh') isPhonetic = false;
      isInText = false;
    },
    take() {
      const text = collected;
      collected = '';
      return unescapeText(text);
    },
  };
}

/** Characters that XML cannot hold are escaped like _x000D_. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/**
 * Reads the workbook's shared strings into a buffer, since a million JavaScript strings would use several times the
 * memory.
 */
export async function readSharedStrings(
  chunks: AsyncIterable<Buffer>,
): Promise<(index: number) => string | undefined> {
  let bytes = Buffer.allocUnsafe(64 * 1024);
  let size = 0;
  const ends: number[] = [];
  const collector = createStringCollector();

  await readXml(chunks, {
    ...collector,
    close(name) {
      collector.close(name);
      if (name !== 'si') return;
      const text = collector.take();
      const needed = size + Buffer.byteLength(text);
      if (needed > bytes.length) bytes = Buffer.concat([bytes], Math.ceil(needed * 1.5));
      size += bytes.write(text, size);
      ends.push(size);
    },
  });
  return (index) => (index in ends ? bytes.toString('utf8', ends[index - 1] ?? 0, ends[index]) : undefined);
}

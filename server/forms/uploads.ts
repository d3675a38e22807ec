import { createHash } from 'node:crypto';
import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { AppError, type FieldProblem } from '../../data/errors.ts';
import type { Media, MediaRecord } from '../../data/media/media.ts';
import { mediaTypeOf } from '../../data/media/names.ts';
import type { FilePart } from '../http/multipart.ts';
import { fieldOf, acceptsField, currentInputName, type Form } from './form.ts';

export interface Uploaded {
  field: string;
  sha256: string;
  file: MediaRecord;
}

/** The files of one submission. They are streamed into the store before the submission can be validated. */
export interface Uploads {
  receive: (part: FilePart, bytes: AsyncIterable<Buffer>) => Promise<void>;
  /** In the order they were sent. */
  list(): Uploaded[];
  /** The errors for files that were refused. */
  readonly problems: FieldProblem[];
  discard(): Promise<unknown>;
}

const MAX_FILES = 20;

export function createUploads(form: Form, media: Media): Uploads {
  const uploaded: Uploaded[] = [];
  const problems: FieldProblem[] = [];
  let count = 0;

  function checkFile(name: string, { type, filename }: FilePart): string | undefined {
    const field = fieldOf(form, name);
    if (field && !holdsFiles(field)) return 'Takes no file';
    return fieldTypeOf(field).checkUpload?.(mediaTypeOf(type, filename));
  }

  async function receive(part: FilePart, bytes: AsyncIterable<Buffer>): Promise<void> {
    const field = currentInputName(form, part.field.replace(/\[\]$/, ''));
    // A browser sends a file input that was left empty as a nameless file.
    if (!acceptsField(form, field) || part.filename === '') return drop(bytes);
    if (++count > MAX_FILES) throw new AppError(413, `The post exceeds the limit of ${MAX_FILES} files.`);
    const refusal = checkFile(field, part);
    if (refusal !== undefined) {
      problems.push({ field, message: [refusal, 'TYPE'] });
      return drop(bytes);
    }

    const hash = createHash('sha256');
    async function* hashed(): AsyncIterable<Buffer> {
      for await (const chunk of bytes) {
        hash.update(chunk);
        yield chunk;
      }
    }
    const { filename: name, type } = part;
    const file = await media.add({ name, type, bytes: hashed(), isPrivate: true, form: form.name });
    uploaded.push({ field, file, sha256: hash.digest('hex') });
  }

  return {
    receive,
    problems,
    list: () => uploaded.sort((a, b) => (a.file._id < b.file._id ? -1 : 1)),
    discard: () => media.remove(uploaded.splice(0).map(({ file }) => file._id)),
  };
}

export async function drop(bytes: AsyncIterable<Buffer>): Promise<void> {
  const chunks = bytes[Symbol.asyncIterator]();
  while (!(await chunks.next()).done);
}

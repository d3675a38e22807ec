import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, constants, readdir, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve, sep } from 'node:path';
import { PassThrough } from 'node:stream';
import { ZipFile } from 'yazl';
import { isMedia, SOURCE_FILES } from '../migrate/file-types.ts';
import type { MigrationOptions } from '../migrate/options.ts';
import { describeProgress, describeReport, type MigrationReport } from '../migrate/report.ts';
import { isClutterName } from '../site-folder/clutter.ts';
import { followProgress } from './progress.ts';
import { callServer, type RemoteFlags } from './remote.ts';

export type MigrateFlags = RemoteFlags & Omit<MigrationOptions, 'from'> & { media?: string };

interface Part {
  name: string;
  filename: string;
  read: () => AsyncIterable<Uint8Array>;
}

export async function migrateSite(
  from: MigrationOptions['from'],
  source: string,
  flags: MigrateFlags,
): Promise<void> {
  const { dryRun, media, oldUrl, encoding } = flags;
  const parts = [await partOf('source', source, (path) => SOURCE_FILES[from].test(path) || isMedia(path))];
  if (media !== undefined) parts.push(await partOf('media', media, isMedia));
  const boundary = randomUUID();
  const response = await callServer(flags, '/rest/_migrate', {
    method: 'POST',
    parameters: { from, oldUrl, encoding, dryRun: dryRun ? 'true' : undefined },
    type: `multipart/form-data; boundary=${boundary}`,
    body: multipartOf(parts, boundary),
  });
  const { report, error } = await followProgress<MigrationReport>(response, describeProgress);
  if (error) throw new Error(error.message);
  if (!report) throw new Error('The server broke off. Run the command again to finish the migration.');
  console.log(describeReport(report));
}

/** `FormData` would need each file's size, which a zip has only once it has been sent. */
async function* multipartOf(parts: Part[], boundary: string): AsyncGenerator<Uint8Array> {
  for (const { name, filename, read } of parts) {
    const disposition = `form-data; name="${name}"; filename*=UTF-8''${encodeURIComponent(filename).replace(/['()*]/g, escaped)}`;
    yield Buffer.from(`--${boundary}\r\nContent-Disposition: ${disposition}\r\n\r\n`);
    yield* read();
    yield Buffer.from('\r\n');
  }
  yield Buffer.from(`--${boundary}--\r\n`);
}

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`;
}

/** A file is sent as it is, and a folder as a zip of the files that are wanted. */
async function partOf(name: string, path: string, isWanted: (path: string) => boolean): Promise<Part> {
  const filename = basename(resolve(path));
  const root = await readable(path);
  if (!(await stat(root)).isDirectory()) return { name, filename, read: () => createReadStream(root) };
  const files: string[] = [];
  for await (const file of filesBelow(root, '', isWanted)) files.push(file);

  function read(): PassThrough {
    const zip = new ZipFile();
    const output = zip.outputStream.pipe(new PassThrough());
    zip.on('error', (error: Error) => output.destroy(error));
    for (const file of files) {
      // The folder's own name goes along, since `_drafts` means something.
      zip.addReadStreamLazy(
        `${filename.replace(/[^\p{L}\p{N}_-]/gu, '-') || 'site'}/${file}`,
        { compress: false },
        (give) =>
          give(
            null,
            createReadStream(join(root, file)).on('error', (error) => output.destroy(error)),
          ),
      );
    }
    zip.end();
    return output;
  }
  return { name, filename, read };
}

async function readable(path: string): Promise<string> {
  try {
    await access(path, constants.R_OK);
    return await realpath(path);
  } catch (cause) {
    const { code = '' } = cause as NodeJS.ErrnoException;
    throw new Error(
      code === 'ENOENT' ? `There is no file or folder ${path}.` : `Cannot read ${path} (${code}).`,
      { cause },
    );
  }
}

/** A symbolic link is followed only to a file in the same folder. */
async function* filesBelow(
  root: string,
  folder: string,
  isWanted: (path: string) => boolean,
): AsyncGenerator<string> {
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    const path = folder + entry.name;
    if (isClutterName(entry.name) || path === '_site') continue;
    if (entry.isDirectory()) yield* filesBelow(root, `${path}/`, isWanted);
    else if (entry.isSymbolicLink()) {
      const target = await realpath(join(root, path)).catch(() => '');
      if (!target.startsWith(root + sep) || !(await stat(target)).isFile())
        console.log(`${join(root, path)} is left out: it is a link, and not to a file in the folder.`);
      else if (isWanted(path) && isWanted(target)) yield path;
    } else if (entry.isFile() && isWanted(path)) yield path;
  }
}

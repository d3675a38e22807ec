// The manual as MCP resources. Their URIs keep the folders of docs/, so its relative links resolve.
import { readdir, readFile } from 'node:fs/promises';
import { sep } from 'node:path';
import {
  ResourceNotFoundError,
  type Resource,
  type TextResourceContents,
} from '@modelcontextprotocol/server';
import { packagePath } from '../package-folder.ts';

const ROOT = 'pagehook://manual/';
const mimeType = 'text/markdown';

export async function listManual(): Promise<Resource[]> {
  const resources: Resource[] = [];
  for (const name of await listPages()) {
    const title = /^# (.+)/m.exec(await readPage(name))?.[1] ?? name;
    resources.push({ uri: ROOT + name, name, title, mimeType });
  }
  return resources;
}

export async function readManual(uri: string): Promise<TextResourceContents> {
  const name = (await listPages()).find((page) => ROOT + page === uri.split('#', 1)[0]);
  if (name === undefined) throw new ResourceNotFoundError(uri);
  return { uri, mimeType, text: await readPage(name) };
}

async function listPages(): Promise<string[]> {
  const paths = await readdir(packagePath('dist', 'manual'), { recursive: true });
  return paths
    .filter((path) => path.endsWith('.md'))
    .map((path) => path.replaceAll(sep, '/'))
    .sort();
}

function readPage(name: string): Promise<string> {
  return readFile(packagePath('dist', 'manual', name), 'utf8');
}

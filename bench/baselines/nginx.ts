import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findProgram, freePort } from '../../test/support/machine.ts';
import { startProgram, type BenchServer } from '../servers.ts';

const TEMPORARY_FOLDERS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];

/**
 * Starts nginx as one process that serves the files in `root`, and logs each request. If it is not installed, prints
 * why and returns undefined.
 */
export async function startNginx(folder: string, root: string): Promise<BenchServer | undefined> {
  const program = findProgram('NGINX', ['nginx']);
  if (!program) {
    console.log('No figures for nginx: apt-get install nginx-light, or name the program in NGINX.\n');
    return undefined;
  }
  const address = `127.0.0.1:${await freePort()}`;
  const configuration = `
    daemon off;
    master_process off;
    pid nginx.pid;
    events {}
    http {
      access_log access.log;
      default_type text/html;
      sendfile on;
      tcp_nopush on;
      ${TEMPORARY_FOLDERS.map((name) => `${name}_temp_path nginx-${name};`).join(' ')}
      server { listen ${address}; root ${JSON.stringify(root)}; location = / { return 204; } }
    }`;
  await writeFile(join(folder, 'nginx.conf'), configuration);
  const args = ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf'];
  return startProgram('nginx', { program, args, env: {}, url: `http://${address}` }, folder);
}

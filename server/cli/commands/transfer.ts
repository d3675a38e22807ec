import { Argument, InvalidArgumentError, type Command } from 'commander';
import { EXPORT_FORMATS } from '../../../data/export/formats.ts';
import type { MigrationOptions } from '../../migrate/options.ts';
import type { ExportFlags } from '../export.ts';
import { flag, wholeNumber, withRemoteFlags } from '../flags.ts';
import type { ImportFlags } from '../import.ts';
import type { MigrateFlags } from '../migrate.ts';
import type { TypesFlags } from '../types.ts';

export function addTransferCommands(program: Command): void {
  const importFormats = EXPORT_FORMATS.filter((format) => format !== 'html');
  withRemoteFlags(program.command('import <collection> <file>'))
    .description(
      'add the records of a CSV, TSV, JSON, JSON Lines or xlsx file, all or none; - is standard input',
    )
    .addOption(flag('--dry-run', 'check every row, and write nothing'))
    .addOption(flag('--upsert <field>', 'update the records that match by this unique field, or by _id'))
    .addOption(
      flag('--map <column=field>', "a column's field, or none to leave it out; repeatable").argParser(
        addPair,
      ),
    )
    .addOption(flag('--text <column>', 'keep a column as text; repeatable').argParser(addName))
    .addOption(flag('--format <format>', 'the format, if it cannot be detected').choices(importFormats))
    .addOption(flag('--encoding <name>', 'such as windows-1250 or macintosh'))
    .addOption(flag('--delimiter <character>', 'what separates the cells, or "tab"'))
    .addOption(flag('--decimal <mark>', 'the decimal mark').choices(['point', 'comma']))
    .addOption(flag('--date-order <order>', 'day or month first').choices(['dmy', 'mdy']))
    .addOption(
      flag('--header-row <number>', 'the row that names the columns').argParser(wholeNumber(1, 1000)),
    )
    .addOption(flag('--sheet <name>', "the workbook's sheet"))
    .action(async (collection: string, file: string, flags: ImportFlags) =>
      (await import('../import.ts')).importFile(collection, file, flags),
    );

  withRemoteFlags(program.command('export <collection>'))
    .description("write a collection's records to standard output")
    .addOption(flag('--format <format>', 'the kind of file').choices(EXPORT_FORMATS).default('json'))
    .addOption(flag('--query <json>', 'only the records that match'))
    .action(async (collection: string, flags: ExportFlags) =>
      (await import('../export.ts')).exportCollection(collection, flags),
    );

  withRemoteFlags(program.command('migrate'))
    .description('import the posts, pages and images of a WordPress, Ghost or Markdown site')
    .addArgument(new Argument('<from>', 'the old system').choices(['wordpress', 'ghost', 'markdown']))
    .argument('<source>', 'its export, or a folder of Markdown')
    .addOption(flag('--dry-run', 'report what would arrive, and write and download nothing'))
    .addOption(flag('--media <dir>', "the old site's images and files, in place of downloading them"))
    .addOption(flag('--old-url <url>', "the old site's address, where the export does not hold it"))
    .addOption(flag('--encoding <name>', 'such as windows-1250 or macintosh'))
    .action(async (from: MigrationOptions['from'], source: string, flags: MigrateFlags) =>
      (await import('../migrate.ts')).migrateSite(from, source, flags),
    );

  withRemoteFlags(program.command('types [dir]'))
    .description("write TypeScript types for a site's collections and the hook API")
    .addOption(
      flag('--out <file>', 'where to, or - for standard output (default: pagehook.d.ts in the folder)'),
    )
    .addOption(flag('--watch', 'write them again when a collection changes'))
    .action(async (folder: string | undefined, flags: TypesFlags, command: Command) =>
      (await import('../types.ts')).writeTypes(
        folder,
        flags,
        command.getOptionValueSource('url') !== 'default',
      ),
    );
}

function addPair(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = pair.lastIndexOf('=');
  if (at < 0) throw new InvalidArgumentError('Write it as "Column=field", or as "Column=" to leave it out.');
  return { ...earlier, [pair.slice(0, at)]: pair.slice(at + 1) };
}

function addName(name: string, earlier: string[] = []): string[] {
  return [...earlier, name];
}

import { AppError, messageOf, SourceError } from '../../errors.ts';
import { loosely } from '../field-names.ts';
import { optionName } from '../options.ts';
import { textOf, type ImportFile, type Row, type Table } from '../table.ts';
import { findHeader, isExportHeader, SAMPLE_ROWS } from './header.ts';
import { sheetRows } from './xlsx-rows.ts';
import { readWorkbook, type Sheet } from './xlsx-workbook.ts';
import { openZip } from './zip.ts';

/**
 * Reads one sheet. In order of preference: the requested sheet, the one named after the collection, the one with most
 * of its fields, the first.
 */
export async function openXlsx(file: ImportFile, collection: string): Promise<Table> {
  function refuse(error: unknown): never {
    if (error instanceof AppError) throw error;
    const reason = messageOf(error).replace(/\.$/, '');
    throw new SourceError(file.name, undefined, `This is not a readable xlsx workbook: ${reason}.`);
  }
  const zip = await openZip(file).catch(refuse);
  const workbook = await readWorkbook(zip).catch(refuse);

  async function* rowsOf({ path }: Sheet, isExport: boolean, below: number): AsyncGenerator<Row[]> {
    try {
      for await (const rows of sheetRows(zip.read(path, 'importBytes'), workbook, isExport)) {
        yield rows.filter(({ row }) => row > below);
      }
    } catch (error) {
      refuse(error);
    }
  }

  async function sampleOf(sheet: Sheet, isExport: boolean): Promise<Row[]> {
    const sample: Row[] = [];
    for await (const rows of rowsOf(sheet, isExport, 0)) {
      if (sample.push(...rows) >= SAMPLE_ROWS + (file.options.headerRow ?? 0)) break;
    }
    return sample;
  }

  const candidates: { sheet: Sheet; sample: Row[]; score: number }[] = [];
  for (const sheet of sheetsToTry(workbook.sheets, file)) {
    const sample = await sampleOf(sheet, false);
    const fields = Math.max(0, ...sample.map(({ cells }) => cells.map(textOf).filter(file.isField).length));
    const isTable = sample.filter(({ cells }) => cells.length > 1).length > 1;
    const score = loosely(sheet.name) === loosely(collection) ? Infinity : fields + (isTable ? 0.5 : 0);
    if (sample.length > 0) candidates.push({ sheet, sample, score });
  }
  const best = candidates.find(({ score }) => candidates.every((other) => other.score <= score));
  if (!best) return { notes: [], rows: () => [] };
  const isExport = isExportHeader(best.sample[0]?.cells.map(textOf) ?? []);
  const { header, notes } = findHeader(isExport ? await sampleOf(best.sheet, true) : best.sample, file);
  if (candidates.length > 1) {
    const others = namesOf(candidates.filter((other) => other !== best).map(({ sheet }) => sheet));
    notes.unshift(
      `The sheet "${best.sheet.name}" was read, and not ${others}: choose with ${optionName('sheet')}.`,
    );
  }
  return { header, notes, rows: () => rowsOf(best.sheet, isExport, header?.row ?? 0) };
}

function sheetsToTry(sheets: Sheet[], { name, options: { sheet } }: ImportFile): Sheet[] {
  if (sheets.length === 0)
    throw new SourceError(name, undefined, 'This is not an xlsx workbook with a sheet.');
  if (sheet === undefined) return sheets.filter(({ isHidden }) => !isHidden);
  const asked =
    sheets.find((own) => own.name === sheet) ?? sheets.find((own) => loosely(own.name) === loosely(sheet));
  if (asked) return [asked];
  throw new SourceError(name, undefined, `It has no sheet "${sheet}", only ${namesOf(sheets)}.`);
}

function namesOf(sheets: Sheet[]): string {
  return sheets.map(({ name }) => `"${name}"`).join(', ');
}

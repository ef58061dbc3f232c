import { zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { messageOf } from '../../text/input-error.js';
import { failAt, quoted } from '../../text/place.js';
import type { Findings } from './findings.js';
import { SURVEY_LIMITS, checkRowCount } from './limits.js';
import { HEADER_CURE, MAX_TITLE_ROWS, columnsIn, findHeader, givesPlaces, sheetOf } from './sheet.js';
import { tidy, unguarded, type Row, type Table } from './table.js';
import { cellsIn, fillMerged } from './xlsx-grid.js';
import { checkXml, childOf, childrenOf, parseXml } from './xml.js';

interface SheetPart {
  hidden: boolean;
  xml: string;
}

/** Every visible sheet that lists sites, and then those that only add radios to them. */
export async function readXlsx(files: Map<string, Buffer>, findings: Findings): Promise<Table[]> {
  const { file } = findings;
  const texts = new Map([...files].map(([name, bytes]) => [name, bytes.toString()]));
  for (const text of texts.values()) checkXml(text, file, Infinity);
  const parts = sheetParts(texts, file);
  if ([...parts.values()].reduce((sum, { xml }) => sum + cellsIn(xml), 0) > SURVEY_LIMITS.cells)
    failAt(
      file,
      `its sheets span more than ${SURVEY_LIMITS.cells} cells, which is the limit. Copy the sites to a new workbook.`,
    );
  // The library gets only what was measured. It would read an error such as #REF! as an empty cell, so that is made text.
  const checked = [...texts].map(([name, text]) => [
    name,
    Buffer.from(text.replace(/(<(?:\w+:)?c\s[^<>]*\bt=["'])e(?=["'])/g, '$1str')),
  ]);
  const sheets = await readWorkbook(new Blob([zipSync(Object.fromEntries(checked), { level: 0 })])).catch(
    (error: unknown) =>
      failAt(
        file,
        `the workbook cannot be read (${messageOf(error).slice(0, 100)}). Open it and save it again, as XLSX or CSV.`,
      ),
  );

  const [placed, radios, others]: [Table[], Table[], Table[]] = [[], [], []];
  const names = new Map<Table, string>();
  const passedOver: string[] = [];
  for (const { sheet, data } of sheets) {
    const part = parts.get(sheet);
    fillMerged(data, part?.xml ?? '');
    const rows = data.flatMap((values, index): Row[] =>
      values.some((value) => value !== null)
        ? [{ cells: values.map(cellOf), at: `sheet ${quoted(sheet)}, row ${index + 1}` }]
        : [],
    );
    const header = part?.hidden ? undefined : findHeader(rows.slice(0, MAX_TITLE_ROWS));
    if (!header) {
      if (rows.length > 0) passedOver.push(`${quoted(sheet)}${part?.hidden ? ' (hidden)' : ''}`);
      continue;
    }
    checkRowCount(rows.length - 1, file);
    const start = rows.indexOf(header);
    const table = sheetOf('workbook', rows.slice(0, start), rows.slice(start), findings);
    names.set(table, quoted(sheet));
    const columns = columnsIn(header.cells);
    (givesPlaces(table) ? placed : columns.has('site') && columns.has('gain') ? radios : others).push(table);
  }
  // Without any places, the likeliest sheet is read for the sake of saying what it lacks.
  const read = placed.length > 0 ? [...placed, ...radios] : [...radios, ...others].slice(0, 1);
  if (read.length === 0) failAt(file, `no visible sheet has a header row. ${HEADER_CURE}`);
  for (const [table, name] of names) {
    if (!read.includes(table)) passedOver.push(name);
    else if (read.length > 1) findings.note('several sheets are read together', name);
  }
  for (const name of passedOver) findings.note('sheets that are hidden or list no places are passed over', name);
  return read;
}

function cellOf(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'a date' : value.toISOString().slice(0, 10);
  // A spreadsheet shows 15 digits, and those after them are noise.
  return typeof value === 'number' ? String(+value.toPrecision(15)) : unguarded(tidy(String(value ?? '')));
}

/** By the sheet's name. The library tells neither which sheets are hidden nor which cells are merged. */
function sheetParts(texts: Map<string, string>, file: string): Map<string, SheetPart> {
  const [workbook, relations] = ['xl/workbook.xml', 'xl/_rels/workbook.xml.rels'].map((name) => {
    const text = (texts.get(name) ?? '').replace(/^\ufeff/, '');
    checkXml(text, file);
    return parseXml(text, `${file}: ${name}`);
  });
  const targets = new Map(
    childrenOf(relations).map((one) => [one.getAttribute('Id'), one.getAttribute('Target') ?? '']),
  );
  const sheets = childrenOf(childOf(workbook, 'sheets'));
  if (sheets.length > SURVEY_LIMITS.sheets)
    failAt(file, `the limit is ${SURVEY_LIMITS.sheets} sheets. Copy the sites to a new workbook.`);
  return new Map(
    sheets.map((sheet) => {
      const target = targets.get([...sheet.attributes].find(({ localName }) => localName === 'id')?.value ?? '') ?? '';
      const xml = texts.get(target.startsWith('/') ? target.slice(1) : `xl/${target}`) ?? '';
      return [sheet.getAttribute('name') ?? '', { hidden: /hidden/i.test(sheet.getAttribute('state') ?? ''), xml }];
    }),
  );
}

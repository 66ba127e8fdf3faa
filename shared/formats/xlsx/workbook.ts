import { posix } from 'node:path';
import { notReadable } from '../bytes/signatures.ts';
import type { SourceFile } from '../reading.ts';
import { numberFormat, type NumberFormat } from './number-formats.ts';
import { TextRuns, visitXml, type Attributes } from './xml.ts';
import { damaged, openZip, type Part } from './zip.ts';

export interface Workbook {
  parts: Map<string, Part>;
  sheets: { name: string; part: string; hidden: boolean }[];
  strings: string[];
  /** By the index of a cell's style. */
  formats: NumberFormat[];
  counts1904: boolean;
  /** Whether its writer left the formulas for a spreadsheet program to calculate. */
  awaitsCalculation: boolean;
}

/** What XlsxWriter and its ports put in every workbook. In manual mode they do not ask for a calculation. */
const LIBRARY_CALC_ID = '124519';

export const isOn = (attribute: string | undefined) => attribute === '1' || attribute === 'true';

const opened = new WeakMap<SourceFile, Workbook>();

/** All of a workbook but its rows. */
export async function openWorkbook(file: SourceFile): Promise<Workbook> {
  const workbook = opened.get(file) ?? (await readWorkbook(await openZip(file)));
  opened.set(file, workbook);
  return workbook;
}

async function readWorkbook(parts: Map<string, Part>): Promise<Workbook> {
  if (!parts.has('xl/workbook.xml')) throw notReadable(kindOfArchive(parts));

  const links: { id: string; type: string; part: string }[] = [];
  await visitXml(parts.get('xl/_rels/workbook.xml.rels'), {
    open(name, { Id = '', Type = '', Target = '' }) {
      const part = posix.resolve('/xl', Target).slice(1).toLowerCase();
      if (name === 'Relationship') links.push({ id: Id, type: posix.basename(Type), part });
    },
  });
  const linked = (type: string) =>
    parts.get(links.find((link) => link.type === type)?.part ?? `xl/${type.toLowerCase()}.xml`);

  // Without its styles, a workbook's dates would pass for numbers.
  if (links.some(({ type }) => type === 'styles') && !linked('styles')) throw damaged('its styles are missing');

  const sheets: Workbook['sheets'] = [];
  let [counts1904, awaitsCalculation] = [false, false];
  await visitXml(parts.get('xl/workbook.xml'), {
    open(name, attributes) {
      if (name === 'workbookPr') counts1904 ||= isOn(attributes.date1904);
      if (name === 'calcPr') awaitsCalculation = leavesCalculation(attributes);
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find((other) => other.id === id && other.type === 'worksheet');
      if (link)
        sheets.push({ name: attributes.name ?? '', part: link.part, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  return {
    parts,
    sheets,
    counts1904,
    awaitsCalculation,
    strings: await readStrings(linked('sharedStrings')),
    formats: await readFormats(linked('styles')),
  };
}

function leavesCalculation({ fullCalcOnLoad, calcOnSave, calcId }: Attributes): boolean {
  return isOn(fullCalcOnLoad) || (calcOnSave === '0' && calcId === LIBRARY_CALC_ID);
}

function kindOfArchive(parts: Map<string, Part>): string {
  if (parts.has('word/document.xml')) return 'a Word document';
  if (parts.has('xl/workbook.bin')) return 'a binary Excel workbook (.xlsb)';
  if (parts.has('content.xml')) return 'an OpenDocument file';
  return 'a zip archive that is not a workbook';
}

async function readStrings(part: Part | undefined): Promise<string[]> {
  const strings: string[] = [];
  const runs = new TextRuns();
  await visitXml(part, {
    open: (name) => runs.open(name),
    text: (text) => runs.text(text),
    close: (name) => (name === 'si' ? strings.push(runs.take()) : runs.close(name)),
  });
  return strings;
}

async function readFormats(part: Part | undefined): Promise<NumberFormat[]> {
  const codes = new Map<number, string | undefined>();
  const formats: NumberFormat[] = [];
  let inCellStyles = false;
  await visitXml(part, {
    open(name, { numFmtId = '0', formatCode }) {
      const id = Number(numFmtId);
      if (name === 'numFmt') codes.set(id, formatCode);
      if (name === 'cellXfs') inCellStyles = true;
      if (name === 'xf' && inCellStyles) formats.push(numberFormat(id, codes.get(id)));
    },
    close(name) {
      if (name === 'cellXfs') inCellStyles = false;
    },
  });
  return formats;
}

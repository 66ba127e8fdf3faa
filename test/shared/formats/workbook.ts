import { strToU8, zipSync } from 'fflate';

const escaped = (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** The styles that a cell can name, by their index. */
export const STYLE = { date: 1, customDate: 2, zipCode: 3, time: 4, price: 5 };

const STYLES =
  '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/>' +
  '<numFmt numFmtId="165" formatCode="00000"/>' +
  '<numFmt numFmtId="166" formatCode="[Red]0.00&quot; dollars&quot;"/></numFmts>' +
  '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>' +
  `<cellXfs>${[0, 14, 164, 165, 21, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;

/** An .xlsx file. A cell is text, a number, null for none, `{ value, style }`, or `{ type, xml }` for its inner XML. */
export function workbookOf(sheets, { hidden = [], date1904 = false, level = 6, edit = (parts) => parts } = {}) {
  const strings = new Map();
  const cellXml = (cell, reference) => {
    if (cell === null || cell === '') return '';
    if (typeof cell === 'string') {
      if (!strings.has(cell)) strings.set(cell, strings.size);
      return `<c r="${reference}" t="s"><v>${strings.get(cell)}</v></c>`;
    }
    const { value = cell, style = 0, type = 'n', xml = `<v>${value}</v>` } = typeof cell === 'number' ? {} : cell;
    return `<c r="${reference}" s="${style}" t="${type}">${xml}</c>`;
  };
  const rowXml = (cells, index) => {
    const inner = cells.map((cell, column) => cellXml(cell, String.fromCharCode(65 + column) + (index + 1))).join('');
    return inner === '' ? `<row r="${index + 1}"/>` : `<row r="${index + 1}">${inner}</row>`;
  };

  const names = Object.keys(sheets);
  const parts = { 'xl/styles.xml': STYLES };
  for (const [index, name] of names.entries()) {
    const rows = sheets[name].map(rowXml).join('');
    parts[`xl/worksheets/sheet${index}.xml`] =
      `<?xml version="1.0"?><worksheet><sheetData>${rows}</sheetData></worksheet>`;
  }
  const listed = names.map(
    (name, id) => `<sheet name="${name}" r:id="r${id}" state="${hidden.includes(name) ? 'hidden' : 'visible'}"/>`,
  );
  const links = names.map(
    (_name, id) => `<Relationship Id="r${id}" Type="x/worksheet" Target="worksheets/sheet${id}.xml"/>`,
  );
  links.push('<Relationship Id="styles" Type="x/styles" Target="styles.xml"/>');
  const items = [...strings.keys()].map((text) => `<si><t>${escaped(text)}</t></si>`);
  parts['xl/workbook.xml'] =
    `<workbook><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`;
  parts['xl/_rels/workbook.xml.rels'] = `<Relationships>${links.join('')}</Relationships>`;
  parts['xl/sharedStrings.xml'] = `<sst>${items.join('')}</sst>`;

  const files = Object.entries(edit(parts)).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level }));
}

/** Options that give a workbook these formats, as the styles 1, 2 and so on. */
export function withFormats(...codes) {
  const formats = codes.map((code, index) => `<numFmt numFmtId="${164 + index}" formatCode="${escaped(code)}"/>`);
  const styles = [0, ...codes.map((_code, index) => 164 + index)].map((id) => `<xf numFmtId="${id}"/>`);
  const xml = `<styleSheet><numFmts>${formats.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`;
  return { edit: (parts) => ({ ...parts, 'xl/styles.xml': xml }) };
}

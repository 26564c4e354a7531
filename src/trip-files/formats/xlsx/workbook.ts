import { posix } from 'node:path';
import { InputError } from '../../../domain/errors.js';
import { isFolder, type Folder } from '../../containers/folder.js';
import type { Source } from '../../containers/source.js';
import { sheetAsCsv, type Book, type NumberKind } from './sheet.js';
import { CellText, parseXml, type Attributes, type XmlEvents } from './xml.js';

/** For the parts that are kept in memory. The sheets are streamed, and may have any size. */
const MAX_PART_BYTES = 256 * 1024 * 1024;

/** Excel's built-in formats that show a date, in any language, and those that show a time of day. */
const isBuiltInDate = (id: number): boolean =>
  (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
const isBuiltInTime = (id: number): boolean => (id >= 18 && id <= 22) || (id >= 45 && id <= 47);

function kindOfFormat(id: number, code: string | undefined): NumberKind {
  if (code === undefined) return isBuiltInTime(id) ? 'time' : isBuiltInDate(id) ? 'date' : 'number';
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  return /[hs]/i.test(letters) ? 'time' : /[dy]/i.test(letters) ? 'date' : 'number';
}

async function partOf(zip: Folder, path: string): Promise<Source> {
  const part = await zip.open(path);
  if (part && !isFolder(part)) return part;
  throw new InputError(`${zip.name}: the workbook is damaged (it has no ${path})`);
}

async function readPart(zip: Folder, path: string | undefined, events: XmlEvents): Promise<void> {
  if (path === undefined) return;
  let size = 0;
  for await (const more of parseXml(zip.name, (await partOf(zip, path)).read(), events)) {
    if ((size += more) <= MAX_PART_BYTES) continue;
    const limit = `${MAX_PART_BYTES / 1024 ** 2} MB`;
    throw new InputError(`${zip.name}: its ${path} is past the limit of ${limit}. Save the sheet as CSV`);
  }
}

async function readStrings(zip: Folder, path: string | undefined): Promise<string[]> {
  const strings = [] as string[];
  const text = new CellText();
  await readPart(zip, path, {
    open: (name) => text.mark(name, true),
    text: (more) => text.add(more),
    close: (name) => (name === 'si' ? strings.push(text.take()) : text.mark(name, false)),
  });
  return strings;
}

/** What each of the cells' styles makes of a number. */
async function readStyles(zip: Folder, path: string | undefined): Promise<NumberKind[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const kinds = [] as NumberKind[];
  let inCellStyles = false;
  await readPart(zip, path, {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmt') codes.set(numFmtId, formatCode);
      else if (name === 'cellXfs') inCellStyles = true;
      else if (name === 'xf' && inCellStyles) kinds.push(kindOfFormat(Number(numFmtId), codes.get(numFmtId)));
    },
    close: (name) => (inCellStyles &&= name !== 'cellXfs'),
  });
  return kinds;
}

/** Each sheet of an Excel workbook as CSV, with a line for each row. `fault` is that of its zip. */
export async function openWorkbook(zip: Folder, fault: string | undefined): Promise<Source[]> {
  if (fault) throw new InputError(`${zip.name}: the workbook is cut short or damaged, and is not read`);
  const parts: { id?: string; kind: string; path: string }[] = [];
  await readPart(zip, 'xl/_rels/workbook.xml.rels', {
    open(_name, { Id: id, Type: type = '', Target: target = '' }) {
      parts.push({ id, kind: posix.basename(type), path: posix.resolve('/xl', target).slice(1) });
    },
  });
  const sheets: Attributes[] = [];
  let from1904 = false;
  await readPart(zip, 'xl/workbook.xml', {
    open(name, attributes) {
      if (name === 'sheet') sheets.push(attributes);
      if (name === 'workbookPr') from1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? '');
    },
  });
  const pathOf = (kind: string): string | undefined => parts.find((part) => part.kind === kind)?.path;
  const book: Book = {
    strings: await readStrings(zip, pathOf('sharedStrings')),
    styles: await readStyles(zip, pathOf('styles')),
    from1904,
  };
  const sources: Source[] = [];
  for (const sheet of sheets) {
    const id = Object.entries(sheet).find(([name]) => name.endsWith(':id'))?.[1];
    const path = parts.find((part) => part.id === id && part.kind === 'worksheet')?.path;
    if (path === undefined) continue;
    const name = `${zip.name}:${sheet.name}`;
    const { storedBytes, read } = await partOf(zip, path);
    sources.push({ name, storedBytes, isSheet: true, read: (pass) => sheetAsCsv(name, read(pass), book) });
  }
  return sources;
}

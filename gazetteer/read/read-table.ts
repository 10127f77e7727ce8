import { pipeline } from 'node:stream';
import { type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import type { NewPlace } from '../place-store.js';
import { tidy } from './cells.js';
import { geoNamesLayout, isGeoNamesRow, type Layout, layoutOfHeader } from './layouts.js';
import { BadRow, placeOrRemark, type Remarks } from './remarks.js';
import type { TextStream } from './text-stream.js';

const DELIMITERS = ['\t', '|', ';', ','];
const LINE_END = /\r\n|\n|\r/g;
/** Titles and notes may come before the header. */
const LINES_TO_SEARCH = 50;
const UNCLOSED_QUOTE = '"\n';
const LENIENT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: 2 ** 20,
};

interface Table {
  readonly layout: Layout;
  readonly options: Options;
  /** Empty if it has none. */
  readonly header: readonly string[];
  /** How many lines come before its first row of data. */
  readonly linesBefore: number;
}

async function findTable(path: string, head: string, remarks: Remarks): Promise<Table> {
  const lines = head.split(LINE_END, LINES_TO_SEARCH);
  for (const [index, line] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      const [cells = []] = parseAll(line, { ...LENIENT, delimiter, skip_records_with_error: true });
      const headed = layoutOfHeader(cells, remarks);
      const layout = headed ?? (isGeoNamesRow(cells) ? await geoNamesLayout(path, remarks) : undefined);
      if (!layout) continue;
      const isUnquoted = layout.isUnquotedWith?.(delimiter) && !line.startsWith('"');
      const options = { ...LENIENT, delimiter, quote: isUnquoted ? null : '"' };
      return {
        layout,
        options,
        header: headed ? cells.map(tidy) : [],
        // A dump's first rows may be bad ones, which are not to pass for a title.
        linesBefore: headed ? index + 1 : lines.findIndex((text) => /^[\s"]*\d/.test(text)),
      };
    }
  }
  throw new Error(
    'it is not GNIS, GeoNames or GeoJSON, and has no header with the columns name, longitude and latitude. ' +
      `Its first line is ${JSON.stringify(tidy(head.trimStart().split(LINE_END, 1)[0]).slice(0, 100))}.`,
  );
}

/** The letter after a last coordinate may have no heading. */
function isMoreThanHemisphere(cell: string): boolean {
  return !/^([nsew]|north|south|east|west)?$/i.test(tidy(cell));
}

function placeOfRow({ layout, header }: Table, cells: readonly string[]): NewPlace | undefined {
  // Files that were joined have the header again.
  if (cells.every((cell, column) => ['', header[column]].includes(tidy(cell)))) return undefined;
  // An unquoted comma moves every later value into the wrong column.
  if (header.length > 0 && cells.slice(header.findLastIndex(Boolean) + 1).some(isMoreThanHemisphere)) {
    throw new BadRow(
      `it has ${cells.length} cells, more than the header. Put quotes around a cell that holds the separator`,
    );
  }
  return layout.placeOf(cells);
}

/** The places of a CSV, GNIS or GeoNames file, as it is read. */
export async function* readTable(path: string, text: TextStream, remarks: Remarks): AsyncGenerator<NewPlace> {
  const table = await findTable(path, text.head, remarks);
  let line = 1;
  const options = { ...table.options, skip_records_with_error: true };
  // In place of an error, which would overtake the rows before it, the parser gives a row that shows the fault.
  const parser = parse(options).on('skip', () => parser.push([UNCLOSED_QUOTE]));
  // A failure to read the file reaches this loop through the parser.
  for await (const cells of pipeline(text.chunks(), parser, () => undefined) as AsyncIterable<string[]>) {
    // A quote that is not closed stays in its cell, which then runs on to the next quote.
    if (cells.some((cell) => cell.startsWith('"') && /[\r\n]/.test(cell))) {
      throw new Error(`line ${line} opens a quote and does not close it, so the rows after it run together.`);
    }
    if (line > table.linesBefore)
      yield* placeOrRemark(remarks, `line ${line}`, () => placeOfRow(table, cells));
    line += cells.reduce((count, cell) => count + (cell.match(LINE_END)?.length ?? 0), 1);
  }
}

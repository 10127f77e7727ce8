import { type Command, InvalidArgumentError, Option } from 'commander';
import { COLLAR_CHOICES, IMPORT_RULES } from '../../operations/import/import-rules.js';
import type { ImportOptions } from '../../operations/import/import-types.js';
import type { Stretch } from '../../sources/source-options.js';
import { numberBy, parseDate, parsedBy, timeOption, toNumber, toNumbers } from '../option-values.js';

export type ImportFlags = Omit<ImportOptions, 'paths'>;

function parseNodata(text: string): number[] | 'none' {
  if (text.toLowerCase() === 'none') return 'none';
  const values = text.split(',');
  if (values.every((value) => /^nan$/i.test(value) || Number.isFinite(toNumber(value))))
    return values.map(toNumber);
  throw new InvalidArgumentError('Give one number, or one for each band such as 255,255,255, or "none".');
}

function parseStretch(text: string): Stretch {
  const [low, high, ...rest] = toNumbers(text);
  const stretch = IMPORT_RULES.stretch.read({ low, high });
  if (stretch && rest.length === 0) return stretch;
  throw new InvalidArgumentError('Give the values for black and for white, the lower first, such as 0,3000.');
}

/** The options of `import`, which `serve` takes too. */
export function addImportOptions(command: Command): Command {
  return command
    .optionsGroup('Import options:')
    .option('--layer <name>', "the layer to add to (default: each file's or folder's name)")
    .option('--title <text>', "the layer's title")
    .option('--private', 'show the layer only to clients that have a key')
    .option('--srs <code>', 'the coordinate system, such as EPSG:26915, in place of what the files say')
    .option('--datum-grid <file>', 'an NTv2 or GeoTIFF grid that shifts the datum to WGS 84')
    .option(
      '--bands <list>',
      'the numbers of the bands to show: grey or red,green,blue, and optionally alpha',
      parsedBy(IMPORT_RULES.bands, toNumbers),
    )
    .option('--nodata <value>', 'the transparent value, one per band, or "none"', parseNodata)
    .option(
      '--nodata-tolerance <n>',
      'how much a pixel may differ from that value and still be transparent',
      numberBy(IMPORT_RULES.nodataTolerance),
    )
    .option(
      '--clip <box-or-file>',
      "keep only west,south,east,north (in the sheet's datum) or a GeoJSON polygon",
    )
    .addOption(
      new Option('--stretch <low,high>', 'the values that become black and white, for files of over 8 bits')
        .argParser(parseStretch)
        .conflicts('hillshade'),
    )
    .addOption(
      new Option('--collar <fill>', 'the colour of a blank border to remove (default: auto)').choices(
        COLLAR_CHOICES,
      ),
    )
    .option('--hillshade', 'turn an elevation model into shaded relief')
    .option('--link', 'leave tiled TIFFs with overviews where they are, and read them from there')
    .option('--lossless', 'store PNG tiles, not JPEG')
    .option('--date <yyyy-mm-dd>', 'the capture date; you can also give only a month or a year', parseDate)
    .addOption(timeOption())
    .addOption(
      new Option(
        '--update',
        "replace the layer's file of the same name, in its place in the stack",
      ).conflicts('replace'),
    )
    .option('--replace', "replace all of the layer's imagery with these files, in one step");
}

import { deflateSync } from 'node:zlib';

const SHORT = { code: 3, bytes: 2, write: 'setUint16' };
const LONG = { code: 4, bytes: 4, write: 'setUint32' };
const DOUBLE = { code: 12, bytes: 8, write: 'setFloat64' };
const ASCII = { code: 2, bytes: 1, write: 'setUint8' };
const LONG8 = { code: 16, bytes: 8, write: 'setBigUint64' };

function pack(type, values, isLittleEndian) {
  const view = new DataView(new ArrayBuffer(values.length * type.bytes));
  for (const [index, value] of values.entries()) {
    view[type.write](index * type.bytes, type === LONG8 ? BigInt(value) : value, isLittleEndian);
  }
  return Buffer.from(view.buffer);
}

/** [value, width] pairs, top bit first. */
function packBitFields(fields) {
  const bits = fields
    .map(([value, width]) => (value & (2 ** width - 1)).toString(2).padStart(width, '0'))
    .join('');
  return Buffer.from((bits.match(/.{1,8}/g) ?? []).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2)));
}

function encodeLzw(bytes) {
  const fields = [[256, 9]];
  let table = new Map();
  const width = () => (258 + table.size).toString(2).length;
  let prefix = bytes[0];
  for (const byte of bytes.subarray(1)) {
    const known = table.get(prefix * 256 + byte);
    if (known === undefined) {
      fields.push([prefix, width()]);
      table.set(prefix * 256 + byte, 258 + table.size);
      if (258 + table.size === 4094) {
        fields.push([256, 12]);
        table = new Map();
      }
    }
    prefix = known ?? byte;
  }
  fields.push([prefix, width()]);
  return packBitFields([...fields, [257, (259 + table.size).toString(2).length]]);
}

function encodePackBits(bytes) {
  const runs = bytes.toString('latin1').match(/(.)\1{0,127}/gs);
  return Buffer.from(runs.flatMap((run) => [(257 - run.length) % 256, run.charCodeAt(0)]));
}

const COMPRESSIONS = {
  none: [1, (bytes) => bytes],
  lzw: [5, encodeLzw],
  deflate: [8, deflateSync],
  packbits: [32773, encodePackBits],
};

function encodeRow(values, step, { bits, kind, predictor, isBigEndian }) {
  if (bits % 8 !== 0) return packBitFields(values.map((value) => [value, bits]));
  const type = { bytes: bits / 8, write: `set${kind === 'float' ? 'Float' : 'Int'}${bits}` };
  const differences = (list) => list.map((value, at) => value - (list[at - step] ?? 0));
  if (predictor !== 3) return pack(type, predictor === 2 ? differences(values) : values, !isBigEndian);
  const bytes = [...pack(type, values, false)];
  const planes = Array.from({ length: type.bytes }, (_, plane) =>
    bytes.filter((_byte, at) => at % type.bytes === plane),
  );
  return Buffer.from(differences(planes.flat()));
}

function encodeBlocks(image) {
  const { width, height, bands, tile, rowsPerStrip, isPlanar, pixel, compression } = image;
  const range = (length, step = 1) =>
    Array.from({ length: Math.ceil(length / step) }, (_, index) => index * step);
  const [blockWidth, blockHeight] = tile ? [tile, tile] : [width, rowsPerStrip];
  return (isPlanar ? range(bands).map((band) => [band]) : [range(bands)]).flatMap((blockBands) =>
    range(height, blockHeight).flatMap((top) =>
      range(width, blockWidth).map((left) => {
        if (image.isLeftOut?.(left, top)) return Buffer.alloc(0);
        const rows = range(tile ?? Math.min(blockHeight, height - top)).map((row) => {
          const samples = range(blockWidth).map((column) => [pixel(left + column, top + row)].flat());
          return encodeRow(
            samples.flatMap((all) => blockBands.map((band) => all[band])),
            blockBands.length,
            image,
          );
        });
        return COMPRESSIONS[compression][1](Buffer.concat(rows));
      }),
    ),
  );
}

/** Whole numbers are codes; a list holds doubles; text is text. */
function geoKeyTags(geoKeys) {
  const doubles = [];
  let text = '';
  const entries = Object.entries(geoKeys).flatMap(([key, value]) => {
    if (typeof value === 'number') return [Number(key), 0, 1, value];
    if (Array.isArray(value))
      return [Number(key), 34736, value.length, doubles.push(...value) - value.length];
    text += `${value}|`;
    return [Number(key), 34737, value.length + 1, text.length - value.length - 1];
  });
  return {
    34735: [SHORT, [1, 1, 0, entries.length / 4, ...entries]],
    34736: [DOUBLE, doubles],
    34737: [ASCII, text],
  };
}

function tagsOf(image, offsets, byteCounts) {
  const { bands, tile, palette } = image;
  const offsetType = image.isBig ? LONG8 : LONG;
  return {
    254: [LONG, image.isMask ? [4] : image.isOverview ? [1] : []],
    256: [LONG, [image.claimedWidth ?? image.width]],
    257: [LONG, [image.claimedHeight ?? image.height]],
    258: [SHORT, Array(bands).fill(image.bits)],
    259: [SHORT, [image.claimedCompression ?? COMPRESSIONS[image.compression][0]]],
    262: [SHORT, [image.photometric ?? (palette ? 3 : bands >= 3 ? 2 : 1)]],
    277: [SHORT, [bands]],
    284: [SHORT, [image.isPlanar ? 2 : 1]],
    317: [SHORT, image.predictor ? [image.predictor] : []],
    320: [
      SHORT,
      palette
        ? [0, 1, 2].flatMap((channel) =>
            Array.from({ length: 2 ** image.bits }, (_, index) => (palette[index]?.[channel] ?? 0) * 257),
          )
        : [],
    ],
    ...(tile
      ? {
          322: [LONG, [tile]],
          323: [LONG, [tile]],
          324: [offsetType, offsets],
          325: [offsetType, byteCounts],
        }
      : { 278: [LONG, [image.rowsPerStrip]], 273: [offsetType, offsets], 279: [offsetType, byteCounts] }),
    338: [SHORT, image.extraSamples ?? []],
    339: [SHORT, Array(bands).fill({ unsigned: 1, signed: 2, float: 3 }[image.kind])],
    33550: [DOUBLE, image.scale ?? []],
    33922: [DOUBLE, image.tiepoints ?? []],
    34264: [DOUBLE, image.matrix ?? []],
    ...(image.geoKeys && geoKeyTags(image.geoKeys)),
    42112: [ASCII, image.gdalMetadata ?? ''],
    42113: [ASCII, String(image.nodata ?? '')],
  };
}

const DEFAULTS = { bands: 1, bits: 8, kind: 'unsigned', compression: 'none', rowsPerStrip: 7 };

/** The bytes of a TIFF. `pixel(x, y)` gives a pixel's sample or samples; `mask(x, y)` adds an internal mask, and `overviews` lists factors. */
export function encodeTiff(options) {
  const { isBig, isBigEndian, width, height, mask, overviews = [] } = options;
  const images = [
    options,
    ...overviews.map((factor) => ({
      ...options,
      isOverview: true,
      width: Math.ceil(width / factor),
      height: Math.ceil(height / factor),
      pixel: (x, y) => options.pixel((x + 0.5) * factor - 0.5, (y + 0.5) * factor - 0.5),
    })),
    mask && { isBig, isBigEndian, width, height, pixel: mask, bits: 1, photometric: 4, isMask: true },
  ];
  const put = (type, ...values) => pack(type, values, !isBigEndian);
  const word = isBig ? LONG8 : LONG;
  const parts = [Buffer.from(isBigEndian ? 'MM' : 'II'), isBig ? put(SHORT, 43, 8, 0) : put(SHORT, 42)];
  let length = parts[0].length + parts[1].length;
  const append = (bytes) => {
    parts.push(bytes);
    length += bytes.length;
    return length - bytes.length;
  };
  const appendLink = () => {
    append(put(word, 0));
    return parts.at(-1);
  };
  let link = appendLink();
  for (const image of images.filter(Boolean).map((given) => ({ ...DEFAULTS, ...given }))) {
    const blocks = encodeBlocks(image);
    const tags = tagsOf(
      image,
      blocks.map((block) => (block.length > 0 ? append(block) : 0)),
      image.claimedByteCounts ?? blocks.map((block) => block.length),
    );
    const entries = Object.entries(tags)
      .filter(([, [, values]]) => values.length > 0)
      .map(([tag, [type, given]]) => {
        const values = type === ASCII ? [...Buffer.from(`${given}\0`)] : given;
        const bytes = pack(type, values, !isBigEndian);
        const value =
          bytes.length > word.bytes ? put(word, append(bytes)) : Buffer.concat([bytes], word.bytes);
        return Buffer.concat([put(SHORT, Number(tag), type.code), put(word, values.length), value]);
      });
    put(word, append(Buffer.concat([put(isBig ? LONG8 : SHORT, entries.length), ...entries]))).copy(link);
    link = appendLink();
  }
  return Buffer.concat(parts);
}

/** The tags that put a TIFF's outer corner at (x, y) in an EPSG system. */
export function placedAt(epsg, x, y, pixelSize) {
  const geoKeys = epsg >= 4000 && epsg < 5000 ? { 1024: 2, 2048: epsg } : { 1024: 1, 3072: epsg };
  return { geoKeys, tiepoints: [0, 0, 0, x, y, 0], scale: [pixelSize, pixelSize, 0] };
}

import t from 'tap';
import { readLink, writeLink } from '../../sources/link/link.js';

const FILE = {
  address: '/photos/a.tif',
  identity: { size: 9000, version: '"etag"' },
  fill: Number.NaN,
  header: { ranges: [{ start: 0, length: 512 }], checksum: 77 },
  levels: [{ image: 0, halvings: 1, tileWidth: 256, tileHeight: 128, factors: [0.5, 0.5] }],
};
const FILE_FIELDS =
  '"identity":{"size":9000,"version":"\\"etag\\""},"fill":{"number":"NaN"},' +
  '"header":{"ranges":[{"start":0,"length":512}],"checksum":77},' +
  '"levels":[{"image":0,"halvings":1,"tileWidth":256,"tileHeight":128,"factors":[0.5,0.5]}]';

/** Stores hold these texts, so they must go on being read. */
const LOOKS = {
  palette: {
    look: { colouring: { bands: [0], table: Uint32Array.of(0, 0xffffffff) } },
    text: '{"colouring":{"bands":[0],"table":[0,4294967295]}}',
  },
  stretched: {
    look: {
      colouring: {
        bands: [0],
        alpha: { band: 1, opaque: 65535, isPremultiplied: false },
        ranges: [{ low: 10, high: 900 }],
        nodata: [[-Infinity, -9999]],
      },
    },
    text:
      '{"colouring":{"bands":[0],"alpha":{"band":1,"opaque":65535,"isPremultiplied":false},' +
      '"ranges":[{"low":10,"high":900}],"nodata":[[{"number":"-Infinity"},-9999]]}}',
  },
  relief: {
    look: { relief: { band: 0, nodata: [[0, 0]], metresPerSample: 0.3, pixelToCrs: [5, 1, 0, 6, 0, -1] } },
    text: '{"relief":{"band":0,"nodata":[[0,0]],"metresPerSample":0.3,"pixelToCrs":[5,1,0,6,0,-1]}}',
  },
};

for (const [name, { look, text }] of Object.entries(LOOKS)) {
  t.test(`a ${name} link is stored as version 1, and read with or without that number`, async (t) => {
    const link = { ...FILE, look };
    const versioned = `{"address":"/photos/a.tif","version":1,${FILE_FIELDS},"look":${text}}`;
    const ofFormat3 = `{"address":"/photos/a.tif",${FILE_FIELDS},"look":${text}}`;
    t.equal(writeLink(link), versioned);
    t.strictSame(readLink(versioned), link);
    t.strictSame(readLink(ofFormat3), link);
  });
}

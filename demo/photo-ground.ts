import { packOpaque } from '../raster/bitmap.js';
import { blend, FULL_WEIGHT } from '../raster/blend.js';
import { SIDE_METRES } from './landmarks.js';
import { ease, fractal, noise, seededRandom } from './noise.js';
import { level, ramp } from './ramp.js';
import { ScalarGrid } from './scalar-grid.js';
import type { Terrain } from './terrain.js';

/** Towards the sun: east, south and up. From the north-west, where the eye expects it, relief reads rightly. */
export const SUN = [-0.62, -0.44, 0.65] as const;

/** The land's colours are those of a slope that faces the sun, which gets this much light. */
const BRIGHTEST = 1.42;
/** Shade is lit by the sky, so it is blue. */
const SHADE = packOpaque([0, 7, 17]) | 0;
/** From open gravel to the litter under trees. */
const SOIL = ramp([222, 204, 156], [160, 156, 110], [104, 114, 78]);
const GRASS = ramp([118, 156, 88], [164, 182, 106], [216, 204, 138]);
const GRANITE = ramp([214, 214, 204], [255, 243, 216]);
const SAND = ramp([180, 170, 142], [214, 204, 172]);
const WATER = ramp([176, 176, 146], [100, 146, 132], [42, 104, 108], [22, 62, 84], [20, 44, 68]);

/** Less of a cover than this does not show. */
const TRACE = 0.17;
const WIDEST_BEACH_METRES = 12;
const LIGHT_METRES = 4;
const TEXTURE_PIXELS = 512;
const WRAP = TEXTURE_PIXELS - 1;

/** Detail below the terrain's cell. It repeats, but under ever different cover. */
interface Textures {
  /** Roughly within ±1. */
  readonly mottle: Float32Array;
  /** Brightness round 1, with ledges and cracks. */
  readonly granite: Float32Array;
}

function makeTextures(): Textures {
  const random = seededRandom(7);
  const octave = (x: number, y: number, cells: number): number =>
    noise((x * cells) / TEXTURE_PIXELS, (y * cells) / TEXTURE_PIXELS, cells);
  const mottle = new Float32Array(TEXTURE_PIXELS ** 2);
  const granite = new Float32Array(TEXTURE_PIXELS ** 2);
  const ledges = new Float32Array(TEXTURE_PIXELS ** 2);
  for (let y = 0, index = 0; y < TEXTURE_PIXELS; y++) {
    for (let x = 0; x < TEXTURE_PIXELS; x++, index++) {
      const broad = octave(x, y, 32);
      const middle = octave(x, y, 64);
      const fine = octave(x, y, 128);
      mottle[index] = 0.45 * broad + 0.45 * middle + 0.45 * fine + 0.6 * (random() - 0.5);
      const sheets = 2.2 * octave(x, y, 8) + 0.9 * octave(x, y, 16) + 0.35 * broad + 0.15 * middle;
      ledges[index] = Math.floor(sheets) + ease(0.75, 1, sheets - Math.floor(sheets)) + 0.25 * fine;
      const crack = Math.abs(octave(2 * x + 3 * y + 5 * broad + 2 * fine, x, 4));
      const cracks = ease(0.045, 0, crack) * ease(-0.3, 0.4, octave(y, x, 8));
      granite[index] = 1 + 0.11 * mottle[index] + 0.035 * Math.sin(Math.floor(sheets) * 5) - 0.27 * cracks;
    }
  }
  for (let index = 0; index < granite.length; index++) {
    const towardsSun = (index - TEXTURE_PIXELS - 1) & (granite.length - 1);
    granite[index] += Math.min(0.08, 0.3 * (ledges[index] - ledges[towardsSun]));
  }
  return { mottle, granite };
}

/** Sunlight on the ground: a little over 1 where it is level. */
export function lightOn({ elevation, rock }: Terrain): ScalarGrid {
  // Crags and ledges, which are too small for the contours.
  const { values, size } = new ScalarGrid(LIGHT_METRES, (x, y) => {
    const cragginess = rock.at(x, y);
    if (cragginess < 0.3) return elevation.at(x, y);
    const crags = 3.4 * Math.abs(fractal(x, y, 43, 1)) + 1.5 * Math.abs(fractal(x, y, 17, 1));
    return elevation.at(x, y) - (cragginess - 0.3) * crags;
  });
  return new ScalarGrid(LIGHT_METRES, (x, y, index) => {
    const corner = index - (x > SIDE_METRES ? 1 : 0) - (y > SIDE_METRES ? size : 0);
    const east = (values[corner + 1] - values[corner]) / LIGHT_METRES;
    const south = (values[corner + size] - values[corner]) / LIGHT_METRES;
    const facing = (SUN[2] - east * SUN[0] - south * SUN[1]) / Math.sqrt(1 + east * east + south * south);
    return 0.46 + (0.62 * Math.max(-0.1, facing)) / SUN[2];
  });
}

/** The fields along one row of blocks, each two pixels square. They change too slowly to need more. */
type Blocks = Readonly<Record<'rock' | 'meadow' | 'forest' | 'shore' | 'light' | 'tint', Float32Array>>;

function landColour(blocks: Blocks, block: number, textures: Textures, texel: number): number {
  const grain = textures.mottle[texel];
  const tint = blocks.tint[block];
  const meadow = blocks.meadow[block];
  const rock = blocks.rock[block];
  let colour = SOIL[level(1.2 * blocks.forest[block] - 0.3 * grain - 0.3 * tint + 0.15)];
  let brightness = blocks.light[block];
  if (meadow > TRACE) {
    colour = blend(colour, GRASS[level(tint + 0.3 * grain)], level(meadow * 2 - 0.4 + 0.3 * grain));
    brightness += 0.07 * grain * meadow;
  }
  if (rock > TRACE) {
    const bare = level((rock - 0.5 + 0.3 * grain) * 4 + 0.6);
    colour = blend(colour, GRANITE[level(tint)], bare);
    brightness *= 1 + ((textures.granite[texel] + 0.18 * rock - 1.16) * bare) / FULL_WEIGHT;
  }
  return blend(SHADE, colour, level(brightness / BRIGHTEST));
}

function texelAt(x: number, y: number): number {
  return (y & WRAP) * TEXTURE_PIXELS + (x & WRAP);
}

function paintLand(pixels: Int32Array, top: number, blocks: Blocks, textures: Textures): void {
  for (let block = 0; block < blocks.rock.length; block++) {
    // Trees hide most of plain soil, so one colour does for its whole block.
    const isPlain = blocks.rock[block] < TRACE && blocks.meadow[block] < TRACE;
    let colour = 0;
    for (let corner = 0; corner < 4; corner++) {
      const x = 2 * block + (corner & 1);
      const y = top + (corner >> 1);
      if (corner === 0 || !isPlain) colour = landColour(blocks, block, textures, texelAt(x, y));
      pixels[y * SIDE_METRES + x] = colour;
    }
  }
}

/** A beach, or water. Red light is lost first, so shallows turn from sand through green to blue. */
function lakeColour(land: number, shore: number, shallows: number, tint: number, grain: number): number {
  const drop = Math.max(0, -shore) / (5 + 12 * shallows);
  const depth = 0.7 + drop * (0.6 + 0.7 * tint + 0.14 * drop);
  const beach = blend(land, SAND[level(0.5 + 0.4 * grain)], level((1.5 + 9 * shallows ** 2 - shore) / 3));
  return blend(beach, WATER[level(depth / (depth + 4) + (0.1 * grain) / (2 + drop))], level(-shore / 2));
}

/** Soil, grass, granite, beaches and lakes, at one metre to the pixel. */
export function paintGround(pixels: Int32Array, terrain: Terrain, light: ScalarGrid): void {
  const textures = makeTextures();
  const tints = new ScalarGrid(8, (x, y) => 0.5 + 0.42 * fractal(x, y, 181, 4, 0.8));
  const shelf = new ScalarGrid(16, (x, y) => ease(-0.6, 0.7, fractal(x, y, 307, 2)));
  const fields = [terrain.rock, terrain.meadow, terrain.forest, terrain.shore, light, tints];
  const rows = fields.map(() => new Float32Array(SIDE_METRES / 2));
  const blocks = {
    rock: rows[0],
    meadow: rows[1],
    forest: rows[2],
    shore: rows[3],
    light: rows[4],
    tint: rows[5],
  };
  const paintLakes = (y: number): void => {
    for (let x = 0; x < SIDE_METRES; x++) {
      if (blocks.shore[x >> 1] > WIDEST_BEACH_METRES) continue;
      const grain = textures.mottle[texelAt(x, y)];
      const shore = terrain.shore.at(x + 0.5, y + 0.5) + 1.2 * grain;
      const at = y * SIDE_METRES + x;
      pixels[at] = lakeColour(pixels[at], shore, shelf.at(x, y), blocks.tint[x >> 1], grain);
    }
  };
  for (let top = 0; top < SIDE_METRES; top += 2) {
    for (const [index, field] of fields.entries()) field.readRow(top + 1, rows[index]);
    paintLand(pixels, top, blocks, textures);
    paintLakes(top);
    paintLakes(top + 1);
  }
}

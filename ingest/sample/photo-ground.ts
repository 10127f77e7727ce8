import { type Bitmap, packOpaque } from '../../raster/bitmap.js';
import { blend, FULL_WEIGHT } from '../../raster/blend.js';
import { Field } from './field.js';
import { SIDE_METRES } from './landmarks.js';
import { ease, fractal, noise, seededRandom } from './noise.js';
import { level, ramp } from './ramp.js';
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
  const [mottle, granite, ledges] = [0, 1, 2].map(() => new Float32Array(TEXTURE_PIXELS ** 2));
  for (let y = 0, index = 0; y < TEXTURE_PIXELS; y++) {
    for (let x = 0; x < TEXTURE_PIXELS; x++, index++) {
      const [broad, middle, fine] = [octave(x, y, 32), octave(x, y, 64), octave(x, y, 128)];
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
export function lightOn({ elevation, rock }: Terrain): Field {
  // Crags and ledges, which are too small for the contours.
  const { values, size } = new Field(LIGHT_METRES, (x, y) => {
    const cragginess = rock.at(x, y);
    if (cragginess < 0.3) return elevation.at(x, y);
    const crags = 3.4 * Math.abs(fractal(x, y, 43, 1)) + 1.5 * Math.abs(fractal(x, y, 17, 1));
    return elevation.at(x, y) - (cragginess - 0.3) * crags;
  });
  return new Field(LIGHT_METRES, (x, y, index) => {
    const corner = index - (x > SIDE_METRES ? 1 : 0) - (y > SIDE_METRES ? size : 0);
    const east = (values[corner + 1] - values[corner]) / LIGHT_METRES;
    const south = (values[corner + size] - values[corner]) / LIGHT_METRES;
    const facing = (SUN[2] - east * SUN[0] - south * SUN[1]) / Math.sqrt(1 + east * east + south * south);
    return 0.46 + (0.62 * Math.max(-0.1, facing)) / SUN[2];
  });
}

/** One row of the picture, with the fields and textures along it. The textures wrap. */
type Row = { readonly y: number; readonly pixels: Int32Array } & Readonly<
  Record<'rock' | 'meadow' | 'forest' | 'shore' | 'light' | 'tint' | keyof Textures, Float32Array>
>;

function paintLand({ pixels, rock, meadow, forest, light, tint, mottle, granite }: Row): void {
  for (let x = 0; x < pixels.length; x++) {
    const grain = mottle[x & WRAP];
    let colour = SOIL[level(1.2 * forest[x] - 0.3 * grain - 0.3 * tint[x] + 0.15)];
    let brightness = light[x];
    if (meadow[x] > 0.05) {
      const grass = GRASS[level(tint[x] + 0.3 * grain)];
      colour = blend(colour, grass, level(meadow[x] * 2 - 0.4 + 0.3 * grain));
      brightness += 0.07 * grain * meadow[x];
    }
    if (rock[x] > 0.05) {
      const bare = level((rock[x] - 0.5 + 0.3 * grain) * 4 + 0.6);
      colour = blend(colour, GRANITE[level(tint[x])], bare);
      brightness *= 1 + ((granite[x & WRAP] + 0.18 * rock[x] - 1.16) * bare) / FULL_WEIGHT;
    }
    pixels[x] = blend(SHADE, colour, level(brightness / BRIGHTEST));
  }
}

/** Beaches and water over one row. Red light is lost first, so shallows turn from sand through green to blue. */
function paintLakes({ y, pixels, shore: shores, tint, mottle }: Row, shelf: Field): void {
  for (let x = 0; x < pixels.length; x++) {
    if (shores[x] > 12) continue;
    const grain = mottle[x & WRAP];
    const shore = shores[x] + 1.2 * grain;
    const shallows = shelf.at(x, y);
    const drop = Math.max(0, -shore) / (5 + 12 * shallows);
    const depth = 0.7 + drop * (0.6 + 0.7 * tint[x] + 0.14 * drop);
    const water = WATER[level(depth / (depth + 4) + 0.012 * grain)];
    const sand = SAND[level(0.5 + 0.4 * grain)];
    const beach = blend(pixels[x], sand, level((1.5 + 9 * shallows * shallows - shore) / 3));
    pixels[x] = blend(beach, water, level(-shore / 2));
  }
}

/** Soil, grass, granite, beaches and lakes, at one metre to the pixel. */
export function paintGround(canvas: Bitmap, terrain: Terrain, light: Field): void {
  const { width, data } = canvas;
  const textures = makeTextures();
  const tint = new Field(8, (x, y) => 0.5 + 0.42 * fractal(x, y, 181, 4, 0.8));
  const shelf = new Field(16, (x, y) => ease(-0.6, 0.7, fractal(x, y, 307, 2)));
  const fields = [terrain.rock, terrain.meadow, terrain.forest, terrain.shore, light, tint];
  const values = fields.map(() => new Float32Array(width));
  for (let y = 0; y < canvas.height; y++) {
    for (const [index, field] of fields.entries()) field.readRow(y + 0.5, values[index]);
    const [rock, meadow, forest, shore, light, tint] = values;
    const pixels = new Int32Array(data.buffer, data.byteOffset + y * width * 4, width);
    const mottle = textures.mottle.subarray((y & WRAP) * TEXTURE_PIXELS);
    const granite = textures.granite.subarray((y & WRAP) * TEXTURE_PIXELS);
    const row = { y, pixels, rock, meadow, forest, shore, light, tint, mottle, granite };
    paintLand(row);
    paintLakes(row, shelf);
  }
}

import { type Bitmap, packedPixels } from '../../raster/bitmap.js';
import { Field } from './field.js';
import { SIDE_METRES } from './landmarks.js';
import { clamp, ease, fractal, mix, noise, seededRandom } from './noise.js';
import { CELL_METRES, type Terrain } from './terrain.js';

/** Towards the sun: east, south and up. From the north-west, where the eye expects it, relief reads rightly. */
export const SUN = [-0.55, -0.36, 0.754] as const;

const TEXTURE_PIXELS = 1024;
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
      const [broad, middle, fine] = [octave(x, y, 64), octave(x, y, 128), octave(x, y, 256)];
      mottle[index] = 0.45 * broad + 0.45 * middle + 0.45 * fine + 0.6 * (random() - 0.5);
      const sheets = 2.2 * octave(x, y, 16) + 0.9 * octave(x, y, 32) + 0.35 * broad + 0.15 * middle;
      ledges[index] = Math.floor(sheets) + ease(0.75, 1, sheets - Math.floor(sheets)) + 0.25 * fine;
      const crack = Math.abs(octave(2 * x + 3 * y + 5 * broad + 2 * fine, x, 8));
      const cracks = ease(0.045, 0, crack) * ease(-0.3, 0.4, octave(y, x, 16));
      granite[index] = 1 + 0.05 * mottle[index] + 0.025 * Math.sin(Math.floor(sheets) * 5) - 0.27 * cracks;
    }
  }
  for (let index = 0; index < granite.length; index++) {
    const towardsSun = (index - TEXTURE_PIXELS - 1) & (granite.length - 1);
    granite[index] += Math.min(0.06, 0.2 * (ledges[index] - ledges[towardsSun]));
  }
  return { mottle, granite };
}

/** Sunlight on the ground: 1 where it is level. */
export function lightOn({ elevation: { values, size } }: Terrain): Field {
  return new Field(CELL_METRES, (x, y, index) => {
    const corner = index - (x >= SIDE_METRES ? 2 : 0) - (y >= SIDE_METRES ? 2 * size : 0);
    const east = (values[corner + 1] - values[corner]) / CELL_METRES;
    const south = (values[corner + size] - values[corner]) / CELL_METRES;
    const facing = (SUN[2] - east * SUN[0] - south * SUN[1]) / Math.sqrt(1 + east * east + south * south);
    return 0.4 + (0.6 * Math.max(0, facing)) / SUN[2];
  });
}

export function packColour(red: number, green: number, blue: number): number {
  return 0xff000000 | (Math.min(255, blue) << 16) | (Math.min(255, green) << 8) | Math.min(255, red);
}

/** Water over its bed: red light is lost first, so shallows turn from sand through green to deep blue. */
function waterOver(bed: number, depth: number, ripple: number): number {
  return packColour(
    mix(20 + ripple, bed & 255, Math.exp(-depth * 0.6)),
    mix(47 + ripple, (bed >> 8) & 255, Math.exp(-depth * 0.26)),
    mix(70 + ripple, (bed >> 16) & 255, Math.exp(-depth * 0.27)),
  );
}

/** Soil, grass, granite, beaches and lakes, at one metre to the pixel. */
export function paintGround(canvas: Bitmap, terrain: Terrain, light: Field): void {
  const pixels = packedPixels(canvas);
  const { mottle, granite } = makeTextures();
  const tint = new Field(8, (x, y) => 0.5 + 0.42 * fractal(x, y, 181, 4, 0.7));
  const lushness = new Field(8, (x, y) => clamp(1.15 - tint.at(y, x) - terrain.bank.at(x, y) / 160));
  const shelf = new Field(8, (x, y) => ease(-0.6, 0.7, fractal(x, y, 307, 2)));
  const fields = [terrain.rock, terrain.meadow, terrain.forest, terrain.shore, light, tint, lushness];
  const rows = fields.map(() => new Float32Array(canvas.width));
  const [rocks, meadows, forests, shores, lights, tints, lushes] = rows;
  const paintRow = (y: number): void => {
    const textureRow = (y & WRAP) * TEXTURE_PIXELS;
    for (let x = 0; x < rocks.length; x++) {
      const grain = mottle[textureRow + (x & WRAP)];
      const warmth = tints[x];
      // Gravel in the open, and dark litter under trees.
      const litter = clamp(forests[x] * 1.25 + 0.3 * grain);
      let red = mix(150 + 26 * warmth, 76, litter) + 11 * grain;
      let green = mix(144 + 12 * warmth, 78, litter) + 10 * grain;
      let blue = mix(118, 56, litter) + 10 * grain;
      const grass = clamp(meadows[x] * 2 - 0.4 + 0.3 * grain);
      if (grass > 0) {
        const lush = clamp(lushes[x] + 0.16 * grain);
        red = mix(red, mix(158, 84, lush) + 4 * grain, grass);
        green = mix(green, mix(154, 118, lush) + 4 * grain, grass);
        blue = mix(blue, mix(98, 62, lush) + 3 * grain, grass);
      }
      const bare = clamp((rocks[x] - 0.5 + 0.24 * grain) * 5 + 0.5);
      if (bare > 0) {
        const brightness = granite[textureRow + (x & WRAP)] * (0.86 + 0.14 * rocks[x]);
        red = mix(red, (180 + 32 * warmth) * brightness, bare);
        green = mix(green, (180 + 22 * warmth) * brightness, bare);
        blue = mix(blue, (177 + 8 * warmth) * brightness, bare);
      }
      const shore = shores[x] + 1.2 * grain;
      const shallows = shore < 12 ? shelf.at(x, y) : 0;
      if (shore < 12) {
        const sand = clamp((1.5 + 9 * shallows * shallows - shore) / 3);
        red = mix(red, 196 + 12 * grain, sand);
        green = mix(green, 186 + 12 * grain, sand);
        blue = mix(blue, 156 + 12 * grain, sand);
      }
      // Shade is lit by the sky, so it is bluer.
      const sun = lights[x];
      let colour = packColour(red * sun, green * (0.03 + 0.97 * sun), blue * (0.11 + 0.89 * sun));
      if (shore < 0) {
        const drop = -shore / mix(7, 24, shallows);
        const depth = Math.min(0.7, -shore / 2) + drop * (0.6 + 0.7 * warmth + 0.14 * drop);
        colour = waterOver(colour, depth, 5 * warmth + 1.5 * grain);
      }
      pixels[y * rocks.length + x] = colour;
    }
  };
  for (let y = 0; y < canvas.height; y++) {
    for (const [index, field] of fields.entries()) field.readRow(y + 0.5, rows[index]);
    paintRow(y);
  }
}

import type { Rgb } from '../raster/bitmap.js';
import { blend } from '../raster/blend.js';
import { SIDE_METRES } from './landmarks.js';
import { clamp, fractal, seededRandom } from './noise.js';
import { SUN } from './photo-ground.js';
import { level, ramp } from './ramp.js';
import { ScalarGrid } from './scalar-grid.js';
import type { Terrain } from './terrain.js';

/** Three numbers for each pixel of a shadow and then of a crown: offset from the trunk, weight and shade. */
type Sprite = Int32Array;

const SPACING_METRES = 5.8;
const SPRITES_OF_A_KIND = 32;
/** No sprite reaches further from its trunk. */
const REACH = 15;
const SHADOW: Rgb = [19, 28, 35];
const SHADOW_OPACITY = 0.56;

/** From shadow, through the colour in ordinary light at the middle, to twice as bright. */
function shadesOf(red: number, green: number, blue: number): Int32Array {
  return ramp(SHADOW, [red, green, blue], [red * 2, green * 1.9, blue * 1.7]);
}

const CONIFERS = [
  shadesOf(54, 78, 60),
  shadesOf(60, 84, 60),
  shadesOf(68, 90, 62),
  shadesOf(77, 97, 64),
  shadesOf(88, 104, 68),
];
const DEAD_TREE = shadesOf(112, 100, 86);
const WILLOW = shadesOf(84, 114, 72);
const SCRUB = shadesOf(88, 102, 72);
const BOULDER = shadesOf(158, 156, 152);

/** A ragged cone, lit on one side, with a shadow that tapers to its tip. */
function spriteOf(radius: number, shadowLength: number, random: () => number): Sprite {
  const [trunkX, trunkY] = [random() - 0.5, random() - 0.5];
  const sunLength = Math.hypot(SUN[0], SUN[1]);
  const awayX = -SUN[0] / sunLength;
  const awayY = -SUN[1] / sunLength;
  const shadow: number[] = [];
  const crown: number[] = [];
  for (let y = -REACH; y <= REACH; y++) {
    for (let x = -REACH; x <= REACH; x++) {
      const along = (x - trunkX) * awayX + (y - trunkY) * awayY;
      const across = (x - trunkX) * awayY - (y - trunkY) * awayX;
      const out = Math.hypot(along, across);
      const leaf = clamp(radius * (0.82 + 0.36 * random()) + 0.5 - out);
      const lit = 1.08 - (0.62 * along) / Math.max(out, radius * 0.6) - (0.25 * out) / radius;
      const shade = level(Math.min(1.3, lit + 0.4 * (random() - 0.5)) / 2);
      if (leaf > 0.1) crown.push(y * SIDE_METRES + x, level(leaf), shade);
      const share = clamp(along / shadowLength);
      const aside = Math.hypot(along - share * shadowLength, across);
      const dark = clamp(radius * (1 - 0.8 * share * share) + 0.6 * random() - aside);
      if (dark > 0.15 && leaf < 1) shadow.push(y * SIDE_METRES + x, level(SHADOW_OPACITY * dark), 0);
    }
  }
  return Int32Array.from([...shadow, ...crown]);
}

function paintPlant(
  pixels: Int32Array,
  x: number,
  y: number,
  sprite: Sprite,
  shades: Int32Array,
  light: number,
): void {
  const trunk = y * SIDE_METRES + x;
  const isNearEdge = Math.min(x, y) < REACH || Math.max(x, y) >= SIDE_METRES - REACH;
  const gain = Math.min(1.5 * 256, (light * 256) | 0);
  for (let index = 0; index < sprite.length; index += 3) {
    const at = trunk + sprite[index];
    if (isNearEdge && (at < 0 || at >= pixels.length || Math.abs((at % SIDE_METRES) - x) > REACH)) continue;
    pixels[at] = blend(pixels[at], shades[(sprite[index + 2] * gain) >> 8], sprite[index + 1]);
  }
}

function pick<T>(choices: readonly T[], share: number): T {
  return choices[Math.floor(clamp(share) * 0.999 * choices.length)];
}

/** Trees, bushes and boulders, from the sun's side on, so that crowns stand above the shadows that reach them. */
export function paintTrees(pixels: Int32Array, terrain: Terrain, light: ScalarGrid): void {
  const random = seededRandom(42);
  const spritesOf = (least: number, most: number, slenderness: number): Sprite[] =>
    Array.from({ length: SPRITES_OF_A_KIND }, (_, index) => {
      const radius = least + ((most - least) * index) / SPRITES_OF_A_KIND;
      return spriteOf(radius, radius * slenderness, random);
    });
  const trees = spritesOf(1.8, 4.6, 3);
  const bushes = spritesOf(0.7, 2.8, 0.8);
  const stands = new ScalarGrid(16, (x, y) => fractal(x, y, 349, 4, 0.65));
  const add = (x: number, y: number, sprite: Sprite, shades: Int32Array): void =>
    paintPlant(pixels, x, y, sprite, shades, light.at(x, y) * (0.88 + 0.28 * random()));
  const sow = (x: number, y: number): void => {
    const bank = terrain.bank.at(x, y);
    if (bank < 2.5 || terrain.shore.at(x, y) < 3 || terrain.clearing.at(x, y) < 4) return;
    const forest = terrain.forest.at(x, y);
    const stand = stands.at(x, y);
    const luck = random();
    if (bank < 14 && luck < 0.7 + 0.5 * stand - bank / 30) {
      add(x, y, pick(bushes, 0.5 + random() / 2), WILLOW);
    } else if (luck < forest + 0.008) {
      const shades = random() < 0.012 ? DEAD_TREE : pick(CONIFERS, 0.15 + 0.4 * stand + 0.65 * random());
      add(x, y, pick(trees, random() * (0.55 + 0.4 * forest - 0.3 * stand)), shades);
    } else if (luck > 0.68 + 0.28 * Math.max(terrain.rock.at(x, y) ** 2, terrain.meadow.at(x, y) * 1.12)) {
      add(x, y, pick(bushes, random() ** 2), random() < terrain.rock.at(x, y) - 0.3 ? BOULDER : SCRUB);
    }
  };
  for (let top = 0; top < SIDE_METRES - SPACING_METRES; top += SPACING_METRES) {
    for (let left = 0; left < SIDE_METRES - SPACING_METRES; left += SPACING_METRES) {
      sow((left + random() * SPACING_METRES) | 0, (top + random() * SPACING_METRES) | 0);
    }
  }
}

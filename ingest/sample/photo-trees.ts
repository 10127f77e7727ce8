import { type Bitmap, packedPixels, type Rgb } from '../../raster/bitmap.js';
import { blend, FULL_WEIGHT } from '../../raster/blend.js';
import { Field } from './field.js';
import { SIDE_METRES } from './landmarks.js';
import { clamp, fractal, seededRandom } from './noise.js';
import { packColour, SUN } from './photo-ground.js';
import type { Terrain } from './terrain.js';

/** The pixels of a crown or a shadow, as offsets into the picture from the trunk. */
interface Sprite {
  readonly offsets: Int32Array;
  readonly weights: Int32Array;
  readonly brightness: Float32Array;
}

interface Shape {
  readonly crown: Sprite;
  readonly shadow: Sprite;
}

interface Plant {
  readonly pixel: number;
  readonly shape: Shape;
  readonly colour: Rgb;
  readonly light: number;
}

const SPACING_METRES = 5.5;
const SHAPES_OF_A_KIND = 48;
/** No sprite reaches further from its trunk. */
const REACH = 20;
const SHADE = packColour(13, 21, 29);
const SHADE_OPACITY = 0.62;

const CONIFERS: readonly Rgb[] = [
  [50, 76, 54],
  [58, 84, 54],
  [68, 92, 56],
  [80, 101, 60],
  [94, 110, 64],
];
const DEAD_TREE: Rgb = [132, 112, 92];
const WILLOW: Rgb = [92, 126, 68];
const SCRUB: Rgb = [92, 104, 70];
const BOULDER: Rgb = [196, 192, 182];

function spriteOf(paint: (x: number, y: number) => readonly [opacity: number, brightness: number]): Sprite {
  const [offsets, weights, brightness]: number[][] = [[], [], []];
  for (let y = -REACH; y <= REACH; y++) {
    for (let x = -REACH; x <= REACH; x++) {
      const [opacity, value] = paint(x, y);
      if (opacity < 0.04) continue;
      offsets.push(y * SIDE_METRES + x);
      weights.push(opacity * FULL_WEIGHT);
      brightness.push(value);
    }
  }
  return {
    offsets: Int32Array.from(offsets),
    weights: Int32Array.from(weights),
    brightness: Float32Array.from(brightness),
  };
}

/** A ragged cone, lit on one side, with a shadow that tapers to its tip. */
function shapeOf(radius: number, shadowLength: number, random: () => number): Shape {
  const [trunkX, trunkY] = [random() - 0.5, random() - 0.5];
  const [awayX, awayY] = [SUN[0], SUN[1]].map((part) => -part / Math.hypot(SUN[0], SUN[1]));
  const along = (x: number, y: number): number => (x - trunkX) * awayX + (y - trunkY) * awayY;
  const across = (x: number, y: number): number => (x - trunkX) * awayY - (y - trunkY) * awayX;
  const crown = spriteOf((x, y) => {
    const out = Math.hypot(along(x, y), across(x, y));
    const lit = 1.08 - (0.62 * along(x, y)) / Math.max(out, radius * 0.6) - (0.25 * out) / radius;
    return [
      clamp(radius * (0.82 + 0.36 * random()) + 0.5 - out),
      Math.max(0.3, lit + 0.34 * (random() - 0.5)),
    ];
  });
  const shadow = spriteOf((x, y) => {
    const share = clamp(along(x, y) / shadowLength);
    const out = Math.hypot(along(x, y) - share * shadowLength, across(x, y));
    return [SHADE_OPACITY * clamp(radius * (1 - 0.8 * share * share) + 0.6 * random() - out), 0];
  });
  return { crown, shadow };
}

function plantsOf(terrain: Terrain, light: Field): Plant[] {
  const random = seededRandom(42);
  const shapesOf = (least: number, most: number, slenderness: number): Shape[] =>
    Array.from({ length: SHAPES_OF_A_KIND }, (_, index) => {
      const radius = least + ((most - least) * index) / SHAPES_OF_A_KIND;
      return shapeOf(radius, radius * slenderness, random);
    });
  const [trees, bushes] = [shapesOf(1.6, 4.4, 3), shapesOf(0.7, 2.8, 0.8)];
  const pick = <T>(choices: readonly T[], share: number): T =>
    choices[Math.floor(clamp(share) * 0.999 * choices.length)];
  const stands = new Field(16, (x, y) => fractal(x, y, 349, 4, 0.65));
  const plants: Plant[] = [];
  const last = SIDE_METRES - SPACING_METRES;
  for (let top = 0; top < last; top += SPACING_METRES) {
    for (let left = 0; left < last; left += SPACING_METRES) {
      const x = Math.floor(left + random() * SPACING_METRES);
      const y = Math.floor(top + random() * SPACING_METRES);
      const bank = terrain.bank.at(x, y);
      if (bank < 2.5 || terrain.shore.at(x, y) < 3 || terrain.clearing.at(x, y) < 4) continue;
      const add = (shape: Shape, colour: Rgb): number =>
        plants.push({
          pixel: y * SIDE_METRES + x,
          shape,
          colour,
          light: light.at(x, y) * (0.86 + 0.28 * random()),
        });
      const forest = terrain.forest.at(x, y);
      const stand = stands.at(x, y);
      const luck = random();
      if (bank < 14 && luck < 0.5 + 0.5 * stand - bank / 30) {
        add(pick(bushes, 0.5 + random() / 2), WILLOW);
      } else if (luck < forest + 0.008) {
        const colour = random() < 0.012 ? DEAD_TREE : pick(CONIFERS, 0.15 + 0.4 * stand + 0.65 * random());
        add(pick(trees, random() * (0.55 + 0.4 * forest - 0.3 * stand)), colour);
      } else if (luck > 0.72 + 0.26 * Math.max(terrain.rock.at(x, y) ** 3, terrain.meadow.at(x, y) * 1.06)) {
        add(pick(bushes, random() ** 2), random() < terrain.rock.at(x, y) - 0.3 ? BOULDER : SCRUB);
      }
    }
  }
  return plants;
}

/** Trees, bushes and boulders: all the shadows first, so that none falls across a sunlit top. */
export function paintTrees(canvas: Bitmap, terrain: Terrain, light: Field): void {
  const pixels = packedPixels(canvas);
  const plants = plantsOf(terrain, light);
  const isOnCanvas = (trunk: number, at: number): boolean =>
    at >= 0 && at < pixels.length && Math.abs((at % SIDE_METRES) - (trunk % SIDE_METRES)) <= REACH;
  for (const { pixel, shape } of plants) {
    const { offsets, weights } = shape.shadow;
    for (let index = 0; index < offsets.length; index++) {
      const at = pixel + offsets[index];
      if (isOnCanvas(pixel, at)) pixels[at] = blend(pixels[at], SHADE, weights[index]);
    }
  }
  for (const { pixel, shape, colour, light } of plants) {
    const { offsets, weights, brightness } = shape.crown;
    for (let index = 0; index < offsets.length; index++) {
      const at = pixel + offsets[index];
      const lit = brightness[index] * light;
      const leaf = packColour(colour[0] * lit, colour[1] * lit + 2, colour[2] * lit + 6);
      if (isOnCanvas(pixel, at)) pixels[at] = blend(pixels[at], leaf, weights[index]);
    }
  }
}

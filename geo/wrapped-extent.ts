// Boxes around boxes, in a plane where the world repeats every `worldWidth` units from west to east.
import { type Box, centreOf, shiftBox, union } from './box.js';

/** Each box is taken in the turn of the globe that is nearest to `middleX`. There must be a box. */
export function extentNear(boxes: readonly Box[], middleX: number, worldWidth: number): Box {
  const turned = boxes.map((box) => {
    const [x] = centreOf(box);
    const turns = Math.round((x - middleX) / worldWidth);
    return shiftBox(box, -turns * worldWidth);
  });
  return turned.reduce(union);
}

/** The narrower of the two ways round. For boxes on both sides of 180 degrees, it runs past the world's eastern edge. */
export function narrowExtent(boxes: readonly Box[], worldWidth: number): Box {
  const usual = extentNear(boxes, 0, worldWidth);
  const pacific = extentNear(boxes, worldWidth / 2, worldWidth);
  // Where both ways are as wide, rounding must not decide.
  const oneDegree = worldWidth / 360;
  return pacific.maxX - pacific.minX < usual.maxX - usual.minX - oneDegree ? pacific : usual;
}

import { imageryLayersOf, type Layer } from '../tilestore/catalog.js';

/** A group credits its members too, since a client that draws it sees only the group. Empty if there is none. */
export function attributionOf(layer: Layer): string {
  const credits = [layer, ...imageryLayersOf(layer)].map(({ attribution }) => attribution);
  return [...new Set(credits)].filter(Boolean).join('; ');
}

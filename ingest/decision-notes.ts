// Tells the user what became of the layer's earlier files.
import { boxAround, intersection } from '../geo/box.js';
import type { LayerFacts } from '../tilestore/catalog.js';
import { hasPyramid } from '../tilestore/format-2.js';
import type { NewSource, Source } from '../tilestore/tile-store.js';
import type { Decision, DecisionRules } from './decide.js';

function noteOnRelink(earlier: Source, file: NewSource): string {
  if (earlier.optionsHash === file.optionsHash) return 'Replaced the earlier link to this address.';
  return 'Replaced the earlier link to this address, which had other options. Only the options of this command apply now.';
}

function noteOnUpdate(outdated: Source, file: NewSource): string {
  const oldYear = outdated.captureDate?.slice(0, 4);
  const newYear = file.captureDate?.slice(0, 4);
  if (oldYear && newYear && oldYear !== newYear && outdated.contentHash !== file.contentHash)
    return `Replaced the layer's file of this name, which was of ${oldYear}.`;
  if (!intersection(file.lonLatBox, boxAround(outdated.footprint)))
    return "Replaced the layer's file of this name, which covered other ground.";
  return "Replaced the layer's file of this name.";
}

function noteOnNothingToUpdate(layer: LayerFacts | undefined): string {
  if (!layer)
    return 'The layer is new, so --update had nothing to replace. --layer names the layer to update.';
  const andPeriod = layer.timeUnit ? ` and ${layer.timeUnit}` : '';
  return `The layer had no file of this name${andPeriod}, so this one was added.`;
}

function noteOnRepeat(earlier: Source, file: NewSource, layerName: string): string {
  const isNamesake = earlier.name === file.name;
  const what = isNamesake ? 'a file of this name' : `this file as ${earlier.name}`;
  const finding = `The layer already has ${what}, and that copy stays.`;
  if (!hasPyramid(earlier)) return `${finding} To remove it, import all of the layer's files with --replace.`;
  const hint = isNamesake ? ' Next time, --update replaces it.' : '';
  return `${finding} "terrawms sources remove ${layerName} ${earlier.id}" takes it out.${hint}`;
}

/** `layer` is as it was before the file came. */
export function notesOn(
  decision: Decision,
  file: NewSource,
  layer: LayerFacts | undefined,
  rules: DecisionRules,
): string[] {
  if (decision.action === 'skip') return [];
  if (decision.action === 'replace') {
    const { source, sharing } = decision;
    return [sharing === 'address' ? noteOnRelink(source, file) : noteOnUpdate(source, file)];
  }
  const notes = rules.update ? [noteOnNothingToUpdate(layer)] : [];
  if (decision.repeats) notes.push(noteOnRepeat(decision.repeats, file, rules.layerName));
  return notes;
}

// Says whether a file is skipped, added, or put in the place of another. It reads and writes nothing.
import { TerrawmsError } from '../runtime/errors.js';
import type { TimeUnit } from '../tilestore/catalog.js';
import { checkRemovable } from '../tilestore/format-2.js';
import type { Source } from '../tilestore/tile-store.js';
import type { LaterFiles } from './later-files.js';
import type { IncomingFile, Relatives } from './relatives.js';

export type Decision =
  | { readonly action: 'skip'; readonly source: Source }
  /** `repeats` is an earlier source of the same name or the same bytes, which stays. */
  | { readonly action: 'add'; readonly repeats?: Source }
  | { readonly action: 'replace'; readonly source: Source; readonly sharing: 'address' | 'name' };

export interface DecisionRules {
  readonly layerName: string;
  readonly update: boolean;
  readonly timeUnit: TimeUnit | null;
  /** The sources that this command has reported as being in the layer. They must still be there when it ends. */
  readonly reported: Pick<ReadonlySet<number>, 'has'>;
  readonly laterFiles: LaterFiles;
}

/** The one source that --update would replace. It throws rather than guess. */
function outdatedAmong(
  namesakes: readonly Source[],
  file: IncomingFile,
  rules: DecisionRules,
): Source | undefined {
  for (const source of namesakes)
    checkRemovable(source, "--update cannot replace the layer's file of this name");
  const dates = new Set(namesakes.flatMap(({ captureDate }) => captureDate ?? []));
  if (dates.size > 1 && (!rules.timeUnit || !file.source?.captureDate)) {
    const first = rules.timeUnit ? '' : 'Give the layer time with --time. ';
    throw new TerrawmsError(
      'conflict',
      `the layer has files of this name for ${[...dates].join(', ')}. ${first}Say which one to replace with --date.`,
    );
  }
  if (namesakes.length > 1) {
    const ids = namesakes.map(({ id }) => id).join(', ');
    throw new TerrawmsError(
      'conflict',
      `the layer has ${namesakes.length} files of this name (ids ${ids}), so --update cannot tell which to replace. ` +
        `Remove all but one with "terrawms sources remove ${rules.layerName} ID".`,
    );
  }
  return namesakes.at(0);
}

function decideAddition({ namesakes, copies, earlierLink }: Relatives, rules: DecisionRules): Decision {
  // A link to a file that has changed can only fail.
  if (earlierLink) return { action: 'replace', source: earlierLink, sharing: 'address' };
  const earlier = namesakes.at(-1) ?? copies.at(-1);
  // Files of one command may share a name, in different folders.
  if (!earlier || rules.reported.has(earlier.id)) return { action: 'add' };
  return { action: 'add', repeats: earlier };
}

function decideUpdate(file: IncomingFile, relatives: Relatives, rules: DecisionRules): Decision {
  const { currentTwin, earlierLink } = relatives;
  if (currentTwin) return { action: 'skip', source: currentTwin };
  // Only its date and its ground tell which source it replaces.
  if (!file.source) return { action: 'add' };
  if (earlierLink && !file.twins.some(({ id }) => id === earlierLink.id))
    return decideAddition(relatives, rules);
  // The old version must go, even if the new one is there too, beneath it or under another name.
  const replaceable = relatives.namesakes.filter(
    (source) => !rules.reported.has(source.id) && !rules.laterFiles.mayInclude(source, file),
  );
  const outdated = outdatedAmong(replaceable, file, rules);
  if (outdated) return { action: 'replace', source: outdated, sharing: 'name' };
  const lastingTwin = file.twins.find(
    (twin) => rules.reported.has(twin.id) || !rules.laterFiles.mayReplace(twin, file),
  );
  if (lastingTwin) return { action: 'skip', source: lastingTwin };
  return decideAddition(relatives, rules);
}

/** For a file that has not been opened, any answer but "skip" only means that it must be opened. */
export function decide(file: IncomingFile, relatives: Relatives, rules: DecisionRules): Decision {
  if (rules.update) return decideUpdate(file, relatives, rules);
  const twin = file.twins.at(0);
  return twin ? { action: 'skip', source: twin } : decideAddition(relatives, rules);
}

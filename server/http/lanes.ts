// Decides which maps may be drawn now, which wait, and which are refused.
import { BLOCKING_LIMIT_PIXELS } from '../../raster/bitmap.js';
import { HttpError } from './failure.js';

interface LaneLimits {
  readonly maxPixels: number;
  /** For the maps of stored imagery, and again for those of each layer with links. */
  readonly slots: number;
  /** For all layers with links together. Each map holds a canvas, so this bounds the memory. */
  readonly linkedSlots: number;
  /** Of those, so many are kept for layers that draw nothing yet. Layers on a dead host then cannot take them all. */
  readonly reservedSlots: number;
  readonly shareOfQueue: number;
}

/**
 * Each size of map has a lane, so that none waits behind a much larger one. Small maps overlap only to hide the
 * store's latency. Larger ones go singly, since each holds a canvas, and fewer of them may wait.
 */
const LIMITS: readonly LaneLimits[] = [
  { maxPixels: BLOCKING_LIMIT_PIXELS, slots: 8, linkedSlots: 24, reservedSlots: 12, shareOfQueue: 1 },
  // A screen of 2560 x 1600, and then one of 4K or an A4 print.
  { maxPixels: 4.2e6, slots: 1, linkedSlots: 6, reservedSlots: 0, shareOfQueue: 1 / 8 },
  { maxPixels: 10e6, slots: 1, linkedSlots: 3, reservedSlots: 0, shareOfQueue: 1 / 8 },
  { maxPixels: Infinity, slots: 1, linkedSlots: 2, reservedSlots: 0, shareOfQueue: 1 / 16 },
];

/** One map's place in a lane. */
export interface Turn {
  /** Unset if the map may be drawn at once. */
  readonly begun: Promise<void> | undefined;
  /** Call it once, whether or not the turn has come. */
  leave(): void;
}

interface Group {
  readonly isLinked: boolean;
  drawing: number;
  waiting: number;
  /** Counts the lane's turns, up to this group's latest. */
  lastTurn: number;
}

interface Waiter {
  readonly group: Group;
  begin(): void;
}

export class Lane {
  /** A map that waits for a linked file keeps its slot, so each layer with links is a group of its own. */
  private readonly groups = new Map<string | undefined, Group>();
  /** Oldest first. */
  readonly waiters = new Set<Waiter>();
  private linkedDrawing = 0;
  private turns = 0;

  constructor(
    readonly limits: LaneLimits,
    private readonly maxWaiting: number,
  ) {}

  enter(linkedLayer: string | undefined): Turn {
    const group = this.groups.get(linkedLayer) ?? {
      isLinked: linkedLayer !== undefined,
      drawing: 0,
      waiting: 0,
      lastTurn: 0,
    };
    this.groups.set(linkedLayer, group);
    if (!this.hasRoomFor(group)) return this.wait(group);
    this.countDrawing(group, 1);
    return { begun: undefined, leave: () => this.passSlotOn(group) };
  }

  private hasRoomFor({ isLinked, drawing }: Group): boolean {
    const { slots, linkedSlots, reservedSlots } = this.limits;
    if (drawing >= slots) return false;
    const usableSlots = drawing === 0 ? linkedSlots : linkedSlots - reservedSlots;
    return !isLinked || this.linkedDrawing < usableSlots;
  }

  private countDrawing(group: Group, change: 1 | -1): void {
    group.drawing += change;
    if (change > 0) group.lastTurn = ++this.turns;
    if (group.isLinked) this.linkedDrawing += change;
  }

  private wait(group: Group): Turn {
    if (group.waiting >= this.maxWaiting)
      throw new HttpError(
        503,
        'The server is busy: its queue of maps is full (--max-queue). Try again shortly.',
      );
    const waiter: Waiter = { group, begin: () => undefined };
    const begun = new Promise<void>((resolve) => {
      waiter.begin = resolve;
    });
    this.waiters.add(waiter);
    group.waiting++;
    const leave = (): void => {
      if (this.waiters.delete(waiter)) group.waiting--;
      else this.passSlotOn(group);
    };
    return { begun, leave };
  }

  private passSlotOn(group: Group): void {
    this.countDrawing(group, -1);
    // Two may begin: a group that has just fallen idle may take a reserved slot, besides the one that is freed.
    for (let waiter = this.nextWaiter(); waiter; waiter = this.nextWaiter()) {
      this.waiters.delete(waiter);
      waiter.group.waiting--;
      this.countDrawing(waiter.group, 1);
      waiter.begin();
    }
  }

  /** The groups take turns, so that a long queue of one does not keep another waiting. */
  private nextWaiter(): Waiter | undefined {
    let next: Waiter | undefined;
    for (const waiter of this.waiters) {
      if (!this.hasRoomFor(waiter.group)) continue;
      if (!next || waiter.group.lastTurn < next.group.lastTurn) next = waiter;
    }
    return next;
  }
}

/** From the smallest maps to the largest. */
export function createLanes(maxQueue: number): Lane[] {
  return LIMITS.map((limits) => new Lane(limits, Math.ceil(maxQueue * limits.shareOfQueue)));
}

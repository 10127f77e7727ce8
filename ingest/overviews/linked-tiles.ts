import { LinkedTiles } from '../../render/linked-tiles.js';
import { COMMAND_PATIENCE } from '../../sources/remote/hosts.js';

/** For the whole command. It keeps the coarse levels of about a hundred files, so that each is fetched once. */
export const linkedTiles: LinkedTiles = new LinkedTiles(COMMAND_PATIENCE, 64 * 2 ** 20);

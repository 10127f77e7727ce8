// sharp, set up once for all who use it.
import sharp from 'sharp';

// Parallelism comes from worker processes and threads, and every input is read once.
sharp.concurrency(1);
sharp.cache(false);

export { sharp };

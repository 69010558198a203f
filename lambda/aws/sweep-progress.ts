import type { SweepProgress } from '../uploads/model/ports.js';
import { getItem, putItem } from './table.js';

const KEY = 'sweep#position';

export const sweepProgress: SweepProgress = {
  async read() {
    const item = await getItem(KEY);
    return { listing: Number(item?.listing ?? 0), after: item?.after as string | undefined };
  },

  async write(position) {
    await putItem(KEY, { ...position });
  },
};

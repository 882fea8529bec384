// What the views draw of a source. Each is asked for when first wanted, and is undefined until it has come.

import { wake } from "./frames.js";
import { pairs, rows } from "./link.js";
import { report } from "./notices.js";
import { state } from "./state.js";

const COLUMNS = 2048;
const LINKS = 1600;

/** The earlier answer stands until a new one has come. One question at a time is on its way. */
function detail(source, key, ask, variant = "") {
  if (!source) return undefined;
  if (!source.details.has(key)) source.details.set(key, {});
  const entry = source.details.get(key);
  const { edition } = source;
  const wanted = `${edition} ${variant}`;
  if (entry.asked !== wanted && !entry.waiting && state.connected && !source.unsent) {
    Object.assign(entry, { asked: wanted, waiting: true });
    ask(`${source.address}/${key}`)
      .then((value) => (entry.value = value))
      // A source may be freed or replaced at any moment, and a failed load is reported by whoever asked for it.
      .catch((error) => error.code === "not_found" || source.edition !== edition || report(error))
      .finally(() => {
        entry.waiting = false;
        wake();
      });
  }
  return entry.value;
}

export const isWaiting = (source, key) => Boolean(source.details.get(key)?.waiting);

export const info = (source) => detail(source, "info", pairs);

export const onsets = (buffer) => detail(buffer, "onsets", (address) => rows(1, address));

export const links = (buffer) => detail(buffer, "links", (address) => rows(4, address, LINKS));

export const loops = (buffer) => detail(buffer, "loops", (address) => rows(3, address, 5));

export const points = (map) => detail(map, "points", (address) => rows(4, address));

export function sections(buffer, level) {
  return detail(buffer, "sections", (address) => rows(3, address, level), level);
}

const NETWORK = { sounds: 1, points: 3, centres: 2, clusters: 2, path: 1, tree: 3 };

/** The lists are asked for together, so that they describe one clustering. */
export function network(corpus) {
  return detail(corpus, "network", async () => {
    const lists = Object.entries(NETWORK).map(([verb, width]) => rows(width, `${corpus.address}/${verb}`));
    const [sounds, points, centres, members, path, tree] = await Promise.all(lists);
    return { sounds, points, centres, members, path, tree };
  });
}

async function askOutline(buffer, from, to) {
  const { edition } = buffer;
  const columns = await rows(4, `${buffer.address}/waveform`, COLUMNS, from, to);
  const peak = columns.reduce((most, [low, high]) => Math.max(most, -low, high), 1e-6);
  return { from, to, columns, peak, edition };
}

/** `columns` has rows of low, high, RMS and cluster, between the positions `from` and `to`. */
export const outline = (buffer) => detail(buffer, "outline", () => askOutline(buffer, 0, 1));

/** The finest outline at hand that covers a stretch. */
export function closeUp(buffer, from, to) {
  const whole = outline(buffer);
  if (!whole || to - from === 1) return whole;
  const near = detail(buffer, "close-up", () => askOutline(buffer, from, to), `${from} ${to}`);
  return near?.edition === whole.edition && near.from <= from && near.to >= to ? near : whole;
}

export function clusterAt({ columns }, position) {
  return columns[Math.min(Math.floor(position * columns.length), columns.length - 1)][3];
}

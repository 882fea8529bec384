// Draws a stretch of a buffer: sections above, then the sound, its clusters, its onsets and the times.

import { clock, sectionLetter } from "./format.js";
import { DIM, INK, PANEL, SOUND, clusterColour } from "./palette.js";
import { grainsIn, playheads } from "./playheads.js";
import { voicesOn } from "./state.js";
import { badge } from "./surface.js";

export const SECTIONS_HEIGHT = 24;
const RULER_HEIGHT = 34;
const STEPS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];

/** `view` has the positions `from` and `to` that the surface's edges stand for. */
export function layout({ width, height, ratio }, { from, to }) {
  const xOf = (position) => ((position - from) / (to - from)) * width;
  return { width, ratio, from, to, xOf, top: SECTIONS_HEIGHT + 2, bottom: height - RULER_HEIGHT };
}

export function paintSound(pen, { width, ratio, from, to, top, bottom }, sound, peak) {
  const { columns } = sound;
  const columnAt = (x) =>
    ((from + (x / width) * (to - from) - sound.from) / (sound.to - sound.from)) * columns.length;
  const [middle, scale, step] = [
    (top + bottom) / 2,
    (bottom - top - 4) / 2 / peak,
    Math.round(ratio) / ratio,
  ];
  for (let x = 0; x < width; x += step) {
    const first = Math.min(Math.floor(columnAt(x)), columns.length - 1);
    const merged = columns.slice(first, Math.max(first + 1, Math.ceil(columnAt(x + step))));
    const [low, high, rms] = [Math.min, Math.max, Math.max].map((pick, at) =>
      pick(...merged.map((row) => row[at])),
    );
    pen.fillStyle = clusterColour(merged[merged.length >> 1][3]);
    pen.fillRect(x, bottom + 2, step, 7);
    Object.assign(pen, { fillStyle: SOUND, globalAlpha: 0.4 });
    pen.fillRect(x, middle - high * scale, step, Math.max(1, (high - low) * scale));
    pen.globalAlpha = 1;
    const [above, below] = [Math.min(rms, high), Math.max(-rms, low)];
    if (above > below) pen.fillRect(x, middle - above * scale, step, (above - below) * scale);
  }
}

export function paintOnsets(pen, { width, xOf, bottom }, onsets, duration) {
  const shown = onsets.map((time) => Math.round(xOf(time / duration))).filter((x) => x >= 0 && x < width);
  // Where they crowd, their density shows.
  Object.assign(pen, {
    fillStyle: INK,
    globalAlpha: Math.min(0.7, Math.max(0.05, width / 5 / shown.length)),
  });
  for (const x of shown) pen.fillRect(x, bottom + 11, 1, 5);
  pen.globalAlpha = 1;
}

export function paintRuler(pen, { width, from, to, xOf, bottom }, duration) {
  const step = STEPS.find((seconds) => (seconds / duration / (to - from)) * width > 80) ?? STEPS.at(-1);
  pen.fillStyle = DIM;
  for (let mark = Math.ceil((from * duration) / step); mark * step < to * duration; mark += 1) {
    const x = xOf((mark * step) / duration);
    if (x > 20 && x < width - 20)
      pen.fillText(clock(mark * step, step < 0.1 ? 2 : +(step < 1)), x, bottom + 27);
  }
}

/** The section in which `voice` is held has its colour. */
export function paintSections(pen, { width, xOf }, sections, duration, voice) {
  for (const [start, end, label] of sections) {
    const [left, right] = [Math.max(xOf(start / duration), 0), Math.min(xOf(end / duration), width)];
    if (right - left < 2) continue;
    const held = voice?.values.section === label;
    pen.fillStyle = held ? voice.colour : `hsl(220 14% ${[22, 34, 28, 40][label % 4]}%)`;
    pen.fillRect(left, 2, right - left - 1.5, SECTIONS_HEIGHT - 6);
    pen.fillStyle = held ? PANEL : INK;
    if (right - left > 14) pen.fillText(sectionLetter(label), (left + right) / 2, SECTIONS_HEIGHT / 2 - 0.5);
  }
}

/** The loop that was found is filled. The query for it is a dashed frame, with a handle on each side. */
function paintLoop(pen, { xOf, top, bottom }, voice, withQuery) {
  const [left, right] = voice.events.loop.values.map(xOf);
  Object.assign(pen, { fillStyle: voice.colour, strokeStyle: voice.colour, lineWidth: 1, globalAlpha: 0.16 });
  pen.fillRect(left, top, right - left, bottom - top);
  pen.globalAlpha = voice.values.play ? 1 : 0.4;
  pen.fillRect(left, bottom - 3, Math.max(right - left, 2), 3);
  if (!withQuery) return;
  for (const x of [xOf(voice.values.start), xOf(voice.values.end)]) {
    for (let y = top; y < bottom - 4; y += 8) pen.fillRect(x - 0.5, y, 1, 4);
    pen.fillRect(x - 2.5, (top + bottom) / 2 - 12, 5, 24);
  }
}

export function paintVoices(pen, shape, buffer, looper, now) {
  const { xOf, top, bottom } = shape;
  for (const voice of voicesOn(buffer)) if (voice.events.loop) paintLoop(pen, shape, voice, voice === looper);
  for (const [voice, position, strength] of grainsIn(buffer, now)) {
    Object.assign(pen, { fillStyle: voice.colour, globalAlpha: 0.7 * strength });
    pen.fillRect(xOf(position), top + 18, 1, bottom - top - 18);
  }
  for (const [voice, position] of playheads(buffer, now)) {
    Object.assign(pen, { fillStyle: voice.colour, globalAlpha: voice.values.play ? 1 : 0.4 });
    pen.fillRect(xOf(position) - 1, top, 2, bottom - top);
    badge(pen, xOf(position), top + 9, voice);
  }
}

// Where voices are in a buffer now, between the server's twenty reports a second.

import { info, points } from "./details.js";
import { wake } from "./frames.js";
import { sourceOf, state, voicesOn } from "./state.js";

const REPORT_SECONDS = 0.05;
const STALE_MS = 1000;

/** Rows of a voice and its position. */
export function playheads(buffer, now) {
  const duration = info(buffer)?.duration;
  return voicesOn(buffer).flatMap((voice) => {
    const event = voice.events.position;
    if (!event || !duration) return [];
    const [position] = event.values;
    const speed = voice.values.rate / duration;
    const steps = (position - event.before?.[0]) / (speed * REPORT_SECONDS);
    const running = voice.values.play && steps > 0 && steps < 3 && now - event.time < STALE_MS;
    if (!running) return [[voice, position]];
    wake();
    return [[voice, Math.min(position + speed * Math.min((now - event.time) / 1000, 2 * REPORT_SECONDS), 1)]];
  });
}

/** A voice's events of the last `span` ms, as rows of their values and a strength that fades from 1 to 0. */
export function recent(voice, verb, now, span) {
  const found = voice.trail.filter((event) => event.verb === verb && now - event.time < span);
  if (found.length) wake();
  return found.map(({ values, time }) => [values, 1 - (now - time) / span]);
}

/** The grains of a buffer that explorers have just played, as rows of voice, position and strength. */
export function grainsIn(buffer, now) {
  return [...state.voices.values()].flatMap((voice) =>
    recent(voice, "grain", now, 400).flatMap(([[index], strength]) => {
      const point = points(sourceOf(voice))?.[index];
      return point?.[2] === buffer.name ? [[voice, point[3], strength]] : [];
    }),
  );
}

// Playing a buffer by hand, on the waveform and the circle alike: a drag asks for a loop, and a tap goes there.

import { addVoice, command } from "./actions.js";
import { clamp } from "./format.js";
import { setParameter } from "./session.js";
import { chooseVoice, has, voiceFor } from "./state.js";

const DRAG_PIXELS = 5;

const isLooper = (voice) => voice.table.events.some((event) => event.name === "loop");

export const looperOn = (buffer) => voiceFor(buffer, isLooper);

/** Without a looper on the buffer, this begins one. */
export function askForLoop(buffer, one, other) {
  const query = [clamp(Math.min(one, other)), clamp(Math.max(one, other))];
  const looper = looperOn(buffer) ?? addVoice("looper", buffer, ["query", ...query]);
  chooseVoice(looper);
  setParameter(looper, "query", query);
}

export function goTo(buffer, position) {
  const voice = voiceFor(buffer);
  // A granulator stays in the cluster that `start` chooses.
  if (voice && has(voice, "clusters")) setParameter(voice, "start", [position]);
  else if (voice) command(`${voice.address}/seek`, position);
}

/** `positionOf(event)` reads a pointer. Within `reach` of one end of the query, a drag moves only that end. */
export function queryGesture(buffer, down, positionOf, reach, tap = (position) => goTo(buffer, position)) {
  const began = positionOf(down);
  const { start, end } = looperOn(buffer)?.values ?? {};
  const [near, far] = Math.abs(began - start) < Math.abs(began - end) ? [start, end] : [end, start];
  const anchor = Math.abs(began - near) < reach && end - start < 1 ? far : began;
  let dragging = false;
  return {
    move(event) {
      dragging ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS;
      if (dragging) askForLoop(buffer, anchor, positionOf(event));
    },
    end(event) {
      if (!dragging && event.type === "pointerup") tap(began);
    },
  };
}

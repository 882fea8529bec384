// The waveform's panel: zooming, loop queries by pointer and keyboard, sections, and the best loops.

import * as details from "./details.js";
import { button, byId, element, keyedChildren, setAttribute, setText, show } from "./dom.js";
import { clamp, clock, number } from "./format.js";
import { onFrame, wake } from "./frames.js";
import { askForLoop, goTo, looperOn, queryGesture } from "./queries.js";
import { setParameter } from "./session.js";
import { has, state, voiceFor } from "./state.js";
import { Surface } from "./surface.js";
import * as picture from "./waveform-picture.js";

const SHORTEST_VIEW_SECONDS = 0.05;
// Finding sections takes a while, so only a recording that may be a song gets them unasked.
const SONG_SECONDS = [30, 900];
const HANDLE_PIXELS = { mouse: 8, touch: 20, pen: 12 };

const surface = new Surface(byId("waveform"));
const WHOLE = { from: 0, to: 1 };
const viewOf = (buffer) => buffer?.view ?? WHOLE;

/** Show `span` of the recording, with `position` at the share `across` of the width. */
function look(buffer, position, across, span) {
  const least = SHORTEST_VIEW_SECONDS / (details.info(buffer)?.duration ?? 0);
  const kept = clamp(span, least, 1);
  const from = clamp(position - across * kept, 0, 1 - kept);
  buffer.view = { from, to: from + kept };
  wake();
}

function zoom(factor, across = 0.5, shift = 0) {
  const { buffer } = state.chosen;
  const { from, to } = viewOf(buffer);
  if (buffer) look(buffer, from + (across + shift) * (to - from), across, (to - from) * factor);
}

/** Buttons and keys zoom toward the loop, if there is one. */
function zoomToLoop(factor) {
  const { buffer } = state.chosen;
  const { from, to } = viewOf(buffer);
  const [start, end] = looperOn(buffer)?.events.loop?.values ?? [from, to];
  if (buffer) look(buffer, (start + end) / 2, 0.5, (to - from) * factor);
}

const acrossOf = (event) => surface.locate(event)[0] / surface.width;

function positionOf(event) {
  const { from, to } = viewOf(state.chosen.buffer);
  return clamp(from + acrossOf(event) * (to - from));
}

const sectionVoice = (buffer) => voiceFor(buffer, (voice) => has(voice, "section"));

function sectionsOf(buffer) {
  const duration = details.info(buffer)?.duration;
  const voice = sectionVoice(buffer);
  const wanted = buffer?.withSections || (duration >= SONG_SECONDS[0] && duration <= SONG_SECONDS[1]);
  return wanted ? (details.sections(buffer, voice?.values.detail ?? 0) ?? []) : undefined;
}

/** A tap on a section sends the voice there and keeps it there; another lets it go. */
function tapSection(buffer, position) {
  const time = position * details.info(buffer).duration;
  const found = sectionsOf(buffer)?.find(([start, end]) => time >= start && time < end);
  const voice = voiceFor(buffer);
  if (!found || !voice || !has(voice, "section")) goTo(buffer, position);
  else setParameter(voice, "section", [voice.values.section === found[2] ? -1 : found[2]]);
}

function begin(down) {
  const { buffer } = state.chosen;
  if (!details.outline(buffer) || !details.info(buffer) || !down.isPrimary) return null;
  const { from, to } = viewOf(buffer);
  const [, y] = surface.locate(down);
  if (y > picture.layout(surface, WHOLE).bottom) {
    const held = positionOf(down);
    return { move: (event) => look(buffer, held, acrossOf(event), to - from) };
  }
  const reach = ((HANDLE_PIXELS[down.pointerType] ?? 8) / surface.width) * (to - from);
  const tap = y < picture.SECTIONS_HEIGHT ? (position) => tapSection(buffer, position) : undefined;
  return queryGesture(buffer, down, positionOf, reach, tap);
}

function press(event) {
  const { buffer } = state.chosen;
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const factor = { "+": 0.5, "=": 0.5, ArrowUp: 0.5, "-": 2, ArrowDown: 2 }[event.key];
  if (!details.outline(buffer) || !(direction || factor) || event.ctrlKey || event.metaKey || event.altKey)
    return;
  event.preventDefault();
  if (factor) return zoomToLoop(factor);
  const { from, to } = viewOf(buffer);
  const { start, end } = looperOn(buffer)?.values ?? { start: from, end: from + (to - from) / 4 };
  const step = clamp((direction * (to - from)) / 100, event.shiftKey ? start - end : -start, 1 - end);
  askForLoop(buffer, event.shiftKey ? start : start + step, end + step);
}

function wheel(event) {
  event.preventDefault();
  const [sideways, down] = event.shiftKey ? [event.deltaX + event.deltaY, 0] : [event.deltaX, event.deltaY];
  zoom(2 ** (down / 300), acrossOf(event), sideways / surface.width);
}

function loopText(buffer, duration) {
  const loop = looperOn(buffer)?.events.loop?.values;
  if (!loop) return "Drag across the sound to loop it";
  const [start, end] = [loop[0] * duration, loop[1] * duration];
  return `Loop ${clock(start, 2)}–${clock(end, 2)} · ${number(end - start)} s · distance ${loop[2].toFixed(3)}`;
}

function loopButton(loop) {
  const { buffer } = state.chosen;
  const [start, end] = loop.map((position) => position * details.info(buffer).duration);
  const title = `Loop ${number(end - start)} s from ${clock(start, 2)}`;
  const made = button(`${clock(start, 1)} `, () => askForLoop(buffer, loop[0], loop[1]), { title });
  made.append(element("small", {}, `${number(end - start)} s`));
  const asked = ({ start, end } = {}) => Math.abs(start - loop[0]) + Math.abs(end - loop[1]) < 1e-6;
  return { element: made, update: () => setAttribute(made, "aria-pressed", asked(looperOn(buffer)?.values)) };
}

export function startWaveform() {
  const showLoops = keyedChildren(byId("best-loops"), loopButton);
  surface.onDrag(begin);
  surface.host.addEventListener("keydown", press);
  surface.host.addEventListener("wheel", wheel, { passive: false });
  byId("zoom-in").onclick = () => zoomToLoop(0.5);
  byId("zoom-out").onclick = () => zoomToLoop(2);
  byId("find-sections").onclick = () => (state.chosen.buffer.withSections = true);
  byId("find-loops").onclick = () => (state.chosen.buffer.withLoops = true);
  onFrame((now) => {
    const { buffer } = state.chosen;
    const [view, duration] = [viewOf(buffer), details.info(buffer)?.duration];
    const sound = duration && details.closeUp(buffer, view.from, view.to);
    const [onsets, sections, shape] = [
      details.onsets(buffer),
      sectionsOf(buffer),
      picture.layout(surface, view),
    ];
    const held = sectionVoice(buffer);
    const form = sections?.length ? [sections, held, held?.values.section] : [];
    surface.paintStill([sound, view, duration, onsets, ...form], (pen) => {
      if (!sound) return;
      picture.paintSound(pen, shape, sound, details.outline(buffer).peak);
      picture.paintOnsets(pen, shape, onsets ?? [], duration);
      picture.paintRuler(pen, shape, duration);
      picture.paintSections(pen, shape, sections ?? [], duration, held);
    });
    surface.paintLive((pen) => sound && picture.paintVoices(pen, shape, buffer, looperOn(buffer), now));
    show(byId("waveform-tools"), sound);
    show(byId("no-waveform"), !buffer);
    show(byId("find-sections"), !sections);
    show(byId("find-loops"), !buffer?.withLoops);
    showLoops((sound && buffer.withLoops && details.loops(buffer)) || []);
    if (!sound) return;
    const sought = ["sections", "loops"].find((key) => details.isWaiting(buffer, key));
    setText(byId("loop"), loopText(buffer, duration));
    setText(byId("waveform-note"), sought ? `Finding ${sought}…` : (buffer.note ?? ""));
    setAttribute(byId("waveform-note"), "title", buffer.note ?? "");
  });
}

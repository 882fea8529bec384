// The recording as a ring, clockwise from the top, with a chord for each link within the threshold.

import { control } from "./controls.js";
import { clusterAt, links, outline } from "./details.js";
import { byId, setText } from "./dom.js";
import { counted } from "./format.js";
import { onFrame } from "./frames.js";
import { SOUND, clusterColour } from "./palette.js";
import { grainsIn, playheads, recent } from "./playheads.js";
import { queryGesture } from "./queries.js";
import { setParameter } from "./session.js";
import { has, state, voiceFor, voicesOn } from "./state.js";
import { Surface, badge, disc } from "./surface.js";

const JUMP_MS = 1600;
const THRESHOLD = { name: "threshold", type: "float", default: 0.25, low: 0, high: 1, unit: "", choices: [] };

const surface = new Surface(byId("circle"));
let preview = THRESHOLD.default; // The threshold while no voice has one.

const leader = () => voiceFor(state.chosen.buffer, (voice) => has(voice, "threshold"));
const threshold = () => leader()?.values.threshold ?? preview;
const angleOf = (position) => 2 * Math.PI * (position - 0.25);

function geometry() {
  const outer = Math.min(surface.width, surface.height) / 2 - 20;
  const band = Math.max(14, outer * 0.15);
  const [x, y] = [surface.width / 2, surface.height / 2];
  const at = (position, radius) => [
    x + radius * Math.cos(angleOf(position)),
    y + radius * Math.sin(angleOf(position)),
  ];
  return { x, y, outer, band, inner: outer - band - 3, at };
}

/** A short link hugs the ring, and a long one passes near the middle. */
function chord(pen, { inner, at }, from, to) {
  const turn = ((to - from + 1.5) % 1) - 0.5;
  pen.beginPath();
  pen.moveTo(...at(from, inner));
  pen.quadraticCurveTo(...at(from + turn / 2, inner * (1 - 2 * Math.abs(turn)) ** 2.2), ...at(to, inner));
  pen.stroke();
}

function spoke(pen, { at }, position, from, to) {
  pen.beginPath();
  pen.moveTo(...at(position, from));
  pen.lineTo(...at(position, to));
  pen.stroke();
}

function paintRing(pen, shape, { columns }) {
  const count = Math.round(shape.outer * 1.7);
  const levels = new Float32Array(count);
  columns.forEach(([, , rms], at) => {
    const bar = Math.floor((at * count) / columns.length);
    levels[bar] = Math.max(levels[bar], rms);
  });
  const loudest = Math.max(...levels, 1e-6);
  pen.lineWidth = 2;
  levels.forEach((level, bar) => {
    const [position, base] = [(bar + 0.5) / count, shape.outer - shape.band];
    pen.strokeStyle = clusterColour(clusterAt({ columns }, position));
    spoke(pen, shape, position, base, base + 2 + (shape.band - 2) * (level / loudest) ** 0.8);
  });
}

/** The nearest links are the brightest, and all grow fainter as they crowd. */
function paintLinks(pen, shape, within) {
  // Lines of one device pixel are many times quicker to draw than wider ones.
  Object.assign(pen, { strokeStyle: SOUND, lineWidth: 1 / surface.ratio });
  const brightest = Math.min(1, (surface.ratio * shape.inner) / 16 / Math.sqrt(within.length + 40));
  within.forEach(([from, to], rank) => {
    pen.globalAlpha = brightest * (0.15 + 0.85 * (1 - rank / within.length) ** 2);
    chord(pen, shape, from, to);
  });
}

function paintVoices(pen, shape, buffer, now) {
  for (const voice of voicesOn(buffer)) {
    Object.assign(pen, { strokeStyle: voice.colour, lineWidth: 2 });
    for (const [[from, to], strength] of recent(voice, "jump", now, JUMP_MS).slice(-8)) {
      pen.globalAlpha = strength;
      chord(pen, shape, from, to);
    }
    if (!voice.events.loop) continue;
    const [start, end] = voice.events.loop.values;
    pen.globalAlpha = voice.values.play ? 1 : 0.4;
    chord(pen, shape, start, end);
    pen.lineWidth = 3;
    pen.beginPath();
    pen.arc(shape.x, shape.y, shape.inner, angleOf(start), angleOf(end));
    pen.stroke();
  }
  for (const [voice, position, strength] of grainsIn(buffer, now)) {
    pen.globalAlpha = strength;
    disc(pen, ...shape.at(position, shape.outer + 6), 2.5, voice.colour);
  }
  for (const [voice, position] of playheads(buffer, now)) {
    Object.assign(pen, { globalAlpha: voice.values.play ? 1 : 0.4, strokeStyle: voice.colour, lineWidth: 2 });
    spoke(pen, shape, position, shape.inner, shape.outer);
    badge(pen, ...shape.at(position, shape.outer + 8), voice);
  }
}

function positionOf(event) {
  const [x, y] = surface.locate(event);
  return (Math.atan2(y - surface.height / 2, x - surface.width / 2) / (2 * Math.PI) + 1.25) % 1;
}

export function startCircle() {
  const slider = control({
    parameter: { ...THRESHOLD, help: "Largest distance across a link" },
    address: () => leader()?.address,
    get: threshold,
    set: ([value]) => (leader() ? setParameter(leader(), "threshold", [value]) : (preview = value)),
  });
  byId("circle-tools").prepend(slider.element);
  surface.onDrag((event) => {
    const { buffer } = state.chosen;
    return outline(buffer) && queryGesture(buffer, event, positionOf, 0.01);
  });
  onFrame((now) => {
    const { buffer } = state.chosen;
    const [sound, sample, shape] = [outline(buffer), links(buffer), geometry()];
    const [most, tolerance] = [threshold(), leader()?.values.level_tolerance ?? Infinity];
    slider.update();
    slider.element.style.setProperty("--voice", leader()?.colour ?? "");
    surface.paintStill([sound, sample, most, tolerance], (pen) => {
      if (!sound) return setText(byId("link-count"), "");
      const within = (sample ?? []).filter(([, , distance, step]) => distance <= most && step <= tolerance);
      paintRing(pen, shape, sound);
      paintLinks(pen, shape, within);
      setText(byId("link-count"), sample ? counted(within.length, "link") : "");
    });
    surface.paintLive((pen) => sound && paintVoices(pen, shape, buffer, now));
  });
}

// The timbre map: its grains in their clusters' colours, and the explorers that play them.

import { addVoice, command, fill } from "./actions.js";
import { control } from "./controls.js";
import { clusterAt, outline, points } from "./details.js";
import { byId, setAttribute, setText, show } from "./dom.js";
import { clamp } from "./format.js";
import { onFrame, watcher } from "./frames.js";
import { send } from "./link.js";
import { clusterColour } from "./palette.js";
import { recent } from "./playheads.js";
import { setParameter } from "./session.js";
import { chooseVoice, sourceNamed, state, voiceFor, voicesOn } from "./state.js";
import { Surface, badge, disc, polyline, ring, squareIn } from "./surface.js";

const GRAIN_MS = 500;
const CORNER_SPACING = 0.012;
const RADIUS = { name: "radius", type: "float", default: 0, low: 0, high: 1.5, unit: "", choices: [] };

const surface = new Surface(byId("map"));
const square = () => squareIn(surface, 14);
const shownMap = () => (state.chosen.space?.noun === "map" ? state.chosen.space : null);
const placeOf = (event) =>
  square()
    .fromPixels(...surface.locate(event))
    .map((value) => clamp(value));

// Other pages may have fingers on the same voice.
const OWN = Math.random().toString(36).slice(2, 8);
const fingers = new Map();
const unlifted = []; // Fingers that were lifted while the server was out of reach.
let drawing = false;
let outlined = null; // The corners of a region that is being drawn.

/** One that a finger begins is silent once that lifts. */
function explorer(pairs = []) {
  const voice = voiceFor(shownMap()) ?? addVoice("explorer", shownMap(), pairs);
  chooseVoice(voice);
  return voice;
}

function lift(id) {
  const finger = fingers.get(id);
  if (fingers.delete(id)) unlifted.push([`${finger.voice.address}/touch`, id, ...finger.place, 0]);
  while (state.connected && unlifted.length) send(...unlifted.pop());
}

/** Each pointer is a finger. The first also moves the voice's own point, where it plays on afterwards. */
function playGesture(down) {
  const [voice, id] = [explorer(["play", 0]), `${OWN}-${down.pointerId}`];
  const move = (event) => {
    if (state.voices.get(voice.name) !== voice) return;
    const place = placeOf(event);
    fingers.set(id, { voice, place });
    send(
      `${voice.address}/touch`,
      id,
      ...place,
      event.pointerType === "pen" ? Math.max(event.pressure, 0.05) : 1,
    );
    if (down.isPrimary) setParameter(voice, "query", place);
  };
  move(down);
  return { move, end: () => lift(id) };
}

function regionGesture(down) {
  const corners = (outlined = [placeOf(down)]);
  return {
    move(event) {
      const [[x, y], [lastX, lastY]] = [placeOf(event), corners.at(-1)];
      if (Math.hypot(x - lastX, y - lastY) > CORNER_SPACING) corners.push([x, y]);
    },
    end(event) {
      if (event.type === "pointerup" && corners.length > 2 && shownMap()) {
        const step = Math.ceil(corners.length / 128);
        setParameter(explorer(), "region", corners.filter((_, at) => at % step === 0).flat());
        setParameter(explorer(), "play", [1]);
      }
      [outlined, drawing] = [null, false];
    },
  };
}

function press(event) {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
  if (!points(shownMap()) || !(step || event.key === "Enter" || event.key === " ")) return;
  event.preventDefault();
  const [voice, size] = [explorer(), event.shiftKey ? 0.005 : 0.025];
  if (step)
    setParameter(
      voice,
      "query",
      [voice.values.x, voice.values.y].map((v, at) => clamp(v + size * step[at])),
    );
  else if (!event.repeat) command(`${voice.address}/trigger`);
}

function paintPoints(pen, all, outlines) {
  const { side, toPixels } = square();
  const size = clamp((0.3 * side) / Math.sqrt(all.length), 1.2, 6);
  pen.globalAlpha = 0.85;
  let last = null;
  for (const [x, y, buffer, position] of all) {
    const sound = outlines.get(buffer);
    const colour = clusterColour(sound ? clusterAt(sound, position) : -1);
    const [left, top] = toPixels(x, y);
    if (colour !== last) pen.fillStyle = last = colour;
    if (size > 2.5) disc(pen, left, top, size / 2, colour);
    else pen.fillRect(left - size / 2, top - size / 2, size, size);
  }
}

function paintArea(pen, colour, trace) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.5, globalAlpha: 0.1 });
  trace();
  pen.closePath();
  pen.fill();
  pen.globalAlpha = 0.9;
  pen.stroke();
}

function paintExplorer(pen, voice, all, now) {
  const { side, toPixels } = square();
  const { x, y, radius, region, play } = voice.values;
  const own = [...fingers.values()].filter((finger) => finger.voice === voice).map((finger) => finger.place);
  if (region?.length) {
    const corners = region.flatMap((value, at) => (at % 2 ? [] : [toPixels(value, region[at + 1])]));
    paintArea(pen, voice.colour, () => polyline(pen, corners));
  }
  for (const place of own.length || region?.length ? own : [[x, y]]) {
    pen.beginPath();
    if (radius)
      paintArea(pen, voice.colour, () => pen.arc(...toPixels(...place), radius * side, 0, 2 * Math.PI));
    if (own.length) ring(pen, ...toPixels(...place), 26, voice.colour, 2);
  }
  for (const [[index], strength] of recent(voice, "grain", now, GRAIN_MS)) {
    pen.globalAlpha = strength;
    if (all[index]) disc(pen, ...toPixels(...all[index]), 1.5 + 3 * strength, voice.colour);
  }
  pen.globalAlpha = play || own.length ? 1 : 0.5;
  badge(pen, ...toPixels(...(region?.length ? region : [x, y])), voice);
}

export function startMap() {
  const current = () => voiceFor(shownMap());
  const radius = control({
    parameter: { ...RADIUS, help: "Play any grain this near; 0 plays the nearest" },
    address: () => current()?.address,
    get: () => current()?.values.radius ?? 0,
    set: (values) => setParameter(explorer(["play", 0]), "radius", values),
  });
  const pointsChanged = watcher();
  let members = [];
  const isMember = () => members.includes(state.chosen.buffer?.name);
  byId("map-tools").prepend(radius.element);
  byId("draw-region").onclick = () => (drawing = !drawing);
  byId("clear-region").onclick = () => setParameter(current(), "region", []);
  byId("map-member").onclick = () => {
    fill(shownMap(), "Laying out the grains", isMember() ? "remove" : "add", state.chosen.buffer.name);
  };
  surface.onDrag(
    (event) => points(shownMap()) && (drawing || event.shiftKey ? regionGesture : playGesture)(event),
  );
  surface.host.addEventListener("keydown", press);
  addEventListener("pagehide", () => [...fingers.keys()].forEach(lift));
  onFrame((now) => {
    const [map, { buffer }] = [shownMap(), state.chosen];
    const all = points(map);
    if (unlifted.length) lift();
    if (pointsChanged(all)) members = [...new Set(all?.map((point) => point[2]))];
    const outlines = new Map(members.map((name) => [name, outline(sourceNamed("buffer", name))]));
    show(surface.host, map);
    show(byId("map-tools"), all);
    surface.paintStill([all, ...outlines.values()], (pen) => all && paintPoints(pen, all, outlines));
    surface.paintLive((pen) => {
      if (!all) return;
      for (const voice of voicesOn(map)) paintExplorer(pen, voice, all, now);
      const corners = outlined?.map((corner) => square().toPixels(...corner));
      if (corners) paintArea(pen, current()?.colour ?? "#fff", () => polyline(pen, corners));
    });
    radius.update();
    radius.element.style.setProperty("--voice", current()?.colour ?? "");
    setAttribute(byId("draw-region"), "aria-pressed", drawing);
    show(byId("clear-region"), current()?.values.region?.length);
    show(byId("map-member"), all && buffer && (!isMember() || members.length > 1));
    setText(byId("map-member"), `${isMember() ? "Remove" : "Add"} ${buffer?.name}`);
  });
}

// A corpus as a network: each sound is tied to its clusters, and the route runs through those.

import { addVoice, fill } from "./actions.js";
import { control } from "./controls.js";
import { info, network } from "./details.js";
import { byId, setText, show } from "./dom.js";
import { fileName } from "./format.js";
import { onFrame, wake } from "./frames.js";
import { INK, PANEL, clusterColour } from "./palette.js";
import { recent } from "./playheads.js";
import { setParameter } from "./session.js";
import { chooseVoice, state, voiceFor, voicesOn } from "./state.js";
import { Surface, badge, disc, polyline, ring, squareIn } from "./surface.js";

const FOLLOW_ROUTE = -1;
const MOST_TIES = 4000;
const MOST_NUMBERED = 60;
const SOUND_MS = 1500;
const SETTLE_MS = 300;
const THRESHOLD = { name: "threshold", type: "float", default: 0, low: 0, high: 1, unit: "", choices: [] };

const surface = new Surface(byId("corpus"));
const shownCorpus = () => (state.chosen.space?.noun === "corpus" ? state.chosen.space : null);
const pixelsOf = ([x, y]) => squareIn(surface, 14).toPixels(x, y);
let pointedAt = null; // The index of the sound under the pointer.

function nearest(places, event) {
  const [x, y] = surface.locate(event);
  const distances = places.map(pixelsOf).map(([left, top]) => Math.hypot(left - x, top - y));
  const least = distances.reduce((one, other) => Math.min(one, other), Infinity);
  return { index: distances.indexOf(least), pixels: least };
}

function stayIn(cluster) {
  const tour = voiceFor(shownCorpus()) ?? addVoice("tour", shownCorpus(), ["cluster", cluster]);
  chooseVoice(tour);
  setParameter(tour, "cluster", [cluster]);
}

/** A tap keeps the tour in the nearest cluster, and another there lets it go on. */
function tap(event) {
  const found = network(shownCorpus());
  if (!found) return;
  const { index } = nearest(found.centres, event);
  stayIn(voiceFor(shownCorpus())?.values.cluster === index ? FOLLOW_ROUTE : index);
}

function press(event) {
  const [found, tour] = [network(shownCorpus()), voiceFor(shownCorpus())];
  const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (event.key === "Escape" && tour) stayIn(FOLLOW_ROUTE);
  if (!found || !step) return;
  event.preventDefault();
  const present = tour?.values.cluster >= 0 ? tour.values.cluster : tour?.events.sound?.values[1];
  stayIn(found.path.at((found.path.indexOf(present) + step) % found.path.length));
}

function line(pen, ...places) {
  polyline(pen, places.map(pixelsOf));
  pen.stroke();
}

function paintNetwork(pen, { points, centres, members, path, tree }, route, cycle) {
  Object.assign(pen, { lineWidth: 1 / surface.ratio, globalAlpha: 0.3 });
  const step = Math.ceil(members.length / MOST_TIES);
  for (const [cluster, sound] of members.filter((_, at) => at % step === 0)) {
    pen.strokeStyle = clusterColour(cluster);
    line(pen, centres[cluster], points[sound]);
  }
  pen.globalAlpha = 1;
  for (const point of points)
    disc(pen, ...pixelsOf(point), points.length > 500 ? 1.3 : 2.5, clusterColour(point[2]));
  const numbered = centres.length <= MOST_NUMBERED;
  Object.assign(pen, { strokeStyle: INK, lineWidth: numbered ? 2.5 : 1, globalAlpha: 0.85 });
  if (route === "tree") for (const [one, other] of tree) line(pen, centres[one], centres[other]);
  else line(pen, ...[...path, ...path.slice(0, cycle)].map((cluster) => centres[cluster]));
  pen.globalAlpha = 1;
  centres.map(pixelsOf).forEach(([x, y], cluster) => {
    disc(pen, x, y, numbered ? 8.5 : 3, PANEL);
    ring(pen, x, y, numbered ? 8.5 : 3, clusterColour(cluster));
    Object.assign(pen, { fillStyle: INK, font: "9px system-ui, sans-serif" });
    if (numbered) pen.fillText(cluster, x, y + 0.5);
  });
}

function paintTour(pen, voice, { points, centres }, now) {
  for (const [[sound], strength] of recent(voice, "sound", now, SOUND_MS)) {
    pen.globalAlpha = strength;
    if (points[sound]) ring(pen, ...pixelsOf(points[sound]), 22 - 17 * strength, voice.colour);
  }
  const [sound, cluster] = voice.events.sound?.values ?? [];
  Object.assign(pen, { globalAlpha: voice.values.play ? 1 : 0.5, strokeStyle: voice.colour, lineWidth: 2 });
  if (centres[voice.values.cluster]) ring(pen, ...pixelsOf(centres[voice.values.cluster]), 14, voice.colour);
  if (!points[sound] || !centres[cluster]) return;
  line(pen, centres[cluster], points[sound]);
  disc(pen, ...pixelsOf(points[sound]), 4.5, voice.colour);
  badge(pen, ...pixelsOf(centres[cluster]), voice);
}

/** Clustering again takes a moment, so it waits for the slider to rest. */
function thresholdControl() {
  let [moved, timer] = [null, 0];
  const apply = async (corpus, value) => {
    await fill(corpus, "Clustering", "set", "threshold", value);
    if (moved === value) moved = null;
    wake();
  };
  return control({
    parameter: { ...THRESHOLD, help: "Sounds this near share a cluster; 0 is automatic" },
    get: () => moved ?? info(shownCorpus())?.threshold,
    set([value]) {
      moved = value;
      clearTimeout(timer);
      timer = setTimeout(apply, SETTLE_MS, shownCorpus(), value);
    },
  });
}

export function startCorpus() {
  const threshold = thresholdControl();
  byId("corpus-tools").prepend(threshold.element);
  surface.host.addEventListener("click", tap);
  surface.host.addEventListener("keydown", press);
  surface.host.addEventListener("pointerleave", () => (pointedAt = null));
  surface.host.addEventListener("pointermove", (event) => {
    const { index, pixels } = nearest(network(shownCorpus())?.points ?? [], event);
    pointedAt = pixels < 10 ? index : null;
  });
  onFrame((now) => {
    const corpus = shownCorpus();
    const [found, tour] = [network(corpus), voiceFor(corpus)];
    const [route, cycle] = [tour?.values.route, info(corpus)?.cycle ?? 0];
    show(surface.host, corpus);
    show(byId("corpus-tools"), found);
    surface.paintStill([found, route, cycle], (pen) => found && paintNetwork(pen, found, route, cycle));
    surface.paintLive(
      (pen) => found && voicesOn(corpus).forEach((voice) => paintTour(pen, voice, found, now)),
    );
    threshold.update();
    setText(byId("corpus-sound"), fileName(found?.sounds[pointedAt ?? tour?.events.sound?.values[0]] ?? ""));
  });
}

// Keeps `state` in line with the server.

import { wake } from "./frames.js";
import * as link from "./link.js";
import { report, tell } from "./notices.js";
import { keepSource, keepValue, keepVoice, mendChoices, sourcesOf, state } from "./state.js";

const STATUS_MS = 500;
const TRAIL = 96;
// For this long after the user's own change, the server's word on that parameter may be out of date.
const OWN_CHANGE_MS = 150;
const CHANGES_OF_CONTENT = new Set(["load", "record", "new", "add", "remove", "set"]);

let changes = 0;
let listing = false;
let askingStatus = false;

export function startSession() {
  link.connect({ opened, closed, message, failure: report, treeChanged: relist });
  setInterval(() => state.connected && !document.hidden && askStatus(), STATUS_MS);
}

/** Ask what there is. An answer that a further change has overtaken is asked for again. */
export async function relist() {
  changes += 1;
  if (listing || !state.connected) return;
  listing = true;
  try {
    for (let seen = 0; seen !== changes;) {
      seen = changes;
      const rows = await link.rows(3, "/server/list");
      adopt(rows, seen === changes);
    }
  } catch (error) {
    report(error);
  }
  listing = false;
}

/** Maps follow their buffers without a word. */
export function contentChanged(source) {
  for (const changed of [source, ...(source.noun === "buffer" ? sourcesOf("map") : [])]) changed.edition += 1;
  wake();
}

export function everythingChanged() {
  for (const source of state.sources.values()) source.edition += 1;
  for (const voice of state.voices.values()) voice.known = false;
  relist();
}

/** Set a parameter, or a group of them. The server may clamp it or change others, so ask afterwards. */
export function setParameter(voice, name, values, glide = 0) {
  const members = voice.table.groups[name] ?? [name];
  members.forEach((member, at) => {
    keepValue(voice, member, members.length > 1 ? values[at] : valueOf(voice, name, values));
    voice.written[member] = performance.now();
  });
  link.send(`${voice.address}/${name}`, ...values, ...(glide ? [glide] : []));
  clearTimeout(voice.asking);
  voice.asking = setTimeout(askValues, OWN_CHANGE_MS + 50, voice);
  wake();
}

export function askValues(voice) {
  voice.known = true;
  if (state.voices.get(voice.name) === voice) link.request(`${voice.address}/get`).catch(relist);
}

async function opened() {
  try {
    state.tables = await (await fetch("tables.json")).json();
    await link.request("/server/subscribe");
    state.connected = true;
    for (const voice of state.voices.values()) voice.events = {};
    everythingChanged();
    await askStatus();
  } catch (error) {
    if (link.isOpen()) report(error); // The link falls silent, and so begins again.
  }
}

function closed() {
  state.connected = false;
  wake();
}

async function askStatus() {
  if (askingStatus) return;
  askingStatus = true;
  try {
    state.status = await link.pairs("/server/status");
    wake();
    // Nobody is told of another client's load until it has ended.
    const listed = (noun) => sourcesOf(noun).filter((source) => !source.unsent).length;
    const { buffers, maps, corpora } = state.status;
    const agrees = buffers === listed("buffer") && maps === listed("map") && corpora === listed("corpus");
    // On a slow link, asking again would overtake every answer.
    if (!agrees && !listing) relist();
  } catch (error) {
    report(error);
  }
  askingStatus = false;
}

function adopt(rows, current) {
  const present = new Set();
  for (const [noun, name, kind] of rows) {
    if (noun !== "voice") present.add(keepSource(noun, name));
    else if (current || !state.voices.has(name)) present.add(keepVoice(name, kind));
  }
  for (const things of current ? [state.sources, state.voices] : []) {
    for (const [key, thing] of things) if (!present.has(thing) && !thing.unsent) things.delete(key);
  }
  const unknown = [...state.voices.values()].filter((voice) => !voice.known);
  unknown.forEach(askValues);
  // Subscribing again repeats the events that describe a state, such as a looper's loop.
  if (unknown.length) link.request("/server/subscribe").catch(report);
  mendChoices();
  wake();
}

function valueOf(voice, name, values) {
  const { type } = voice.table.parameters.find((parameter) => parameter.name === name);
  return type === "points" ? values : values[0];
}

function message(address, values) {
  const [, noun, name, verb] = address.split("/");
  if (noun === "voice") voiceMessage(name, verb, values);
  else if (noun !== "server") sourceMessage(state.sources.get(`/${noun}/${name}`), verb, values);
  else if (name === "gain") state.status.gain = values[0];
  else if (name === "restore") everythingChanged();
  else return;
  wake();
}

function sourceMessage(source, verb, values) {
  if (verb === "free" || CHANGES_OF_CONTENT.has(verb)) {
    if (source) contentChanged(source);
    relist();
  } else if (verb === "progress" && source?.work) {
    source.work.done = values[0];
  } else if (verb === "warning" && source) {
    if (source.work) tell(`${source.name}: ${values[0]}`, "warning");
    else source.note = values[0];
  }
}

function voiceMessage(name, verb, values) {
  if (verb === "new") keepVoice(name, values[0]).events = {};
  if (verb === "new" || verb === "free") relist();
  const voice = state.voices.get(name);
  const time = performance.now();
  if (voice?.table.parameters.some((parameter) => parameter.name === verb)) {
    if (!(time - voice.written[verb] < OWN_CHANGE_MS)) keepValue(voice, verb, valueOf(voice, verb, values));
  } else if (voice) {
    const event = { verb, values, time, before: voice.events[verb]?.values };
    voice.events[verb] = event;
    if (verb !== "position" && voice.trail.push(event) > TRAIL) voice.trail.shift();
  }
}

// The page's copy of what the server holds, and what the user has chosen to look at.

import { freshColour } from "./palette.js";

export const state = {
  connected: false,
  tables: { kinds: {}, keys: {} },
  status: {},
  sources: new Map(), // by address, such as /buffer/rain
  voices: new Map(), // by name
  chosen: { buffer: null, space: null, voice: null }, // a space is a map or a corpus
};

let followed = null; // A voice whose new source is to be shown, once that is listed.

export const sourcesOf = (...nouns) => [...state.sources.values()].filter(({ noun }) => nouns.includes(noun));

export const sourceNamed = (noun, name) => state.sources.get(`/${noun}/${name}`);

export const sourceOf = (voice) => sourceNamed(voice.table.source, voice.values.source);

export const voicesOn = (source) =>
  [...state.voices.values()].filter((voice) => source && sourceOf(voice) === source);

export const has = (voice, name) => voice.table.parameters.some((parameter) => parameter.name === name);

/** The voice that a gesture on `source` means: the chosen one if it `suits`, or else the first that does. */
export function voiceFor(source, suits = () => true) {
  const suitable = voicesOn(source).filter(suits);
  return suitable.includes(state.chosen.voice) ? state.chosen.voice : suitable[0];
}

export function chooseSource(source) {
  state.chosen[source.noun === "buffer" ? "buffer" : "space"] = source;
}

export function chooseVoice(voice) {
  state.chosen.voice = voice;
  if (sourceOf(voice)) chooseSource(sourceOf(voice));
}

export function keepSource(noun, name) {
  const address = `/${noun}/${name}`;
  if (!state.sources.has(address)) {
    // `edition` rises when the content changes. `work` is what this page waits for, and how far that is.
    state.sources.set(address, { noun, name, address, edition: 0, details: new Map(), work: null });
  }
  return state.sources.get(address);
}

export function keepVoice(name, kind) {
  const known = state.voices.get(name);
  if (known?.kind === kind) return known;
  const voice = {
    name,
    kind,
    address: `/voice/${name}`,
    table: state.tables.kinds[kind],
    colour: known?.colour ?? freshColour([...state.voices.values()].map((other) => other.colour)),
    values: {},
    written: {}, // when this page last set each value
    events: {}, // the latest of each, as {values, time}
    trail: [], // the latest few of all
  };
  state.voices.set(name, voice);
  if (known && state.chosen.voice === known) state.chosen.voice = voice;
  return voice;
}

/** The pictures follow the chosen voice to another source. */
export function keepValue(voice, name, value) {
  const moved = name === "source" && voice.values.source !== value;
  voice.values[name] = value;
  if (!moved || voice !== state.chosen.voice) return;
  followed = voice;
  mendChoices();
}

/** Choose something else in place of what has gone. */
export function mendChoices() {
  const { chosen } = state;
  if (followed && sourceOf(followed)) {
    if (followed === chosen.voice) chooseVoice(followed);
    followed = null;
  }
  const among = (all, choice) => (all.includes(choice) ? choice : (all[0] ?? null));
  chosen.buffer = among(sourcesOf("buffer"), chosen.buffer);
  chosen.space = among(sourcesOf("map", "corpus"), chosen.space);
  chosen.voice = among([...state.voices.values()], chosen.voice);
}

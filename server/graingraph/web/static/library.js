// Bringing sound in: from the server's media folders, from this device, or from the audio input.

import { fill, sourceFor, upload } from "./actions.js";
import { keysForm } from "./controls.js";
import { button, byId, element, setText, show } from "./dom.js";
import { counted, fileName } from "./format.js";
import { onFrame, watcher } from "./frames.js";
import { rows } from "./link.js";
import { keepSource, sourceNamed, state } from "./state.js";

const MOST_LISTED = 300;

let folder = []; // Its names, from the top of the media folders.
let entries = [];
let keys = { buffer: null, map: null, corpus: null }; // The form for each noun's settings.

// The dot keeps the server from reading a name such as ~ in any other way.
const pathOf = (...names) => [".", ...folder, ...names].join("/");

function load(name) {
  byId("library").close();
  fill(sourceFor("buffer", pathOf(name)), `Analysing ${name}`, "load", pathOf(name), ...keys.buffer.pairs());
}

function loadCorpus() {
  byId("library").close();
  const corpus = sourceFor("corpus", folder.length ? pathOf() : "media");
  fill(
    corpus,
    `Analysing ${fileName(folder.join("/")) || "the media folder"}`,
    "load",
    pathOf(),
    ...keys.corpus.pairs(),
  );
}

function recordInput(event) {
  event.preventDefault();
  byId("library").close();
  const seconds = byId("input-seconds").valueAsNumber * Number(event.submitter.value);
  fill(keepSource("buffer", "input"), "Taking the input", "record", seconds, ...keys.buffer.pairs());
}

function makeMap() {
  const { name } = state.chosen.buffer;
  let free = name;
  for (let number = 2; sourceNamed("map", free); number += 1) free = `${name.slice(0, 60)}${number}`;
  fill(keepSource("map", free), "Laying out the grains", "new", name, ...keys.map.pairs());
}

function list() {
  const words = byId("media-filter").value.toLowerCase();
  const found = entries.filter(([, name]) => name.toLowerCase().includes(words));
  const entry = ([kind, name]) => {
    const open = () => (kind === "folder" ? browse([...folder, name]) : load(name));
    return element("li", {}, button(name, open, {}, `.entry.${kind}`));
  };
  byId("media").replaceChildren(...found.slice(0, MOST_LISTED).map(entry));
  const more = found.length - MOST_LISTED;
  const note =
    more > 0 ? `${counted(more, "more name")}; type a part of one` : found.length ? "" : "No sounds here";
  setText(byId("media-note"), note);
}

async function browse(names) {
  [folder, entries, byId("media-filter").value] = [names, [], ""];
  const crumb = (name, depth) => button(name, () => browse(names.slice(0, depth)), {}, ".quiet");
  byId("crumbs").replaceChildren(...["Media", ...names].map(crumb));
  byId("media").replaceChildren();
  try {
    const found = await rows(2, "/server/media", pathOf());
    if (folder !== names) return;
    entries = found;
    list();
    byId("media").querySelector("button")?.focus();
  } catch (error) {
    setText(
      byId("media-note"),
      error.message.replace(/^./, (first) => first.toUpperCase()),
    );
  }
  show(byId("load-corpus"), entries.length);
}

async function uploadAll(files) {
  byId("library").close();
  for (const file of files) await upload(file, keys.buffer.pairs());
}

function acceptDrops() {
  const hover = (over) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    show(byId("drop"), over || (event.type === "dragleave" && event.relatedTarget));
    if (event.type === "drop" && state.connected) uploadAll([...event.dataTransfer.files]);
  };
  addEventListener("dragover", hover(true));
  addEventListener("dragleave", hover(false));
  addEventListener("drop", hover(false));
}

export function startLibrary() {
  for (const opener of document.querySelectorAll(".open-library")) {
    opener.onclick = () => {
      byId("library").showModal();
      browse(folder);
    };
  }
  for (const opener of document.querySelectorAll(".open-mapping"))
    opener.onclick = () => byId("mapping").showModal();
  for (const maker of document.querySelectorAll(".make-map")) maker.onclick = makeMap;
  byId("media-filter").oninput = list;
  byId("load-corpus").onclick = loadCorpus;
  byId("input-form").onsubmit = recordInput;
  byId("choose-file").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    uploadAll([...target.files]);
    target.value = "";
  };
  acceptDrops();
  const tablesChanged = watcher();
  onFrame(() => {
    const { tables, chosen, status } = state;
    show(byId("input-form"), status.inputs);
    if (tablesChanged(tables)) {
      const form = (noun) => [noun, keysForm(byId(`${noun}-keys`), tables.keys[noun] ?? [])];
      keys = Object.fromEntries(Object.keys(keys).map(form));
    }
    for (const maker of document.querySelectorAll(".make-map, .open-mapping")) {
      show(maker, chosen.buffer && !chosen.buffer.unsent);
      if (maker.matches(".make-map")) setText(maker, `Map ${chosen.buffer?.name}`);
    }
  });
}

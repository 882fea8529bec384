// The frame around each of the two pictures: tabs for its sources, what the chosen one is, and its voices.

import { addVoice, free } from "./actions.js";
import { info, points } from "./details.js";
import { button, element, keyedChildren, setAttribute, setChosen, setText, show } from "./dom.js";
import { clock, counted, fileName, number } from "./format.js";
import { onFrame } from "./frames.js";
import { tell } from "./notices.js";
import { chooseSource, sourceOf, sourcesOf, state } from "./state.js";

const CONFIRM_MS = 2500;
const FACTS = {
  buffer: ({ path, duration, onsets, clusters, beat }) => [
    fileName(path),
    clock(duration, +(duration < 60)),
    beat && `beat ${number(beat)} s`,
    counted(onsets, "onset"),
    counted(clusters, "cluster"),
  ],
  map: ({ points, buffers, features }) => [
    features === "chroma" ? "Map by pitch class" : "Map by timbre",
    counted(points, "grain"),
    counted(buffers, "sound"),
  ],
  corpus: ({ sounds, clusters, skipped }) => [
    "Corpus",
    counted(sounds, "sound"),
    counted(clusters, "cluster"),
    skipped && `${skipped} skipped`,
  ],
};

/** One stray tap must not end what is playing. */
function freeWithCare(source) {
  const playing = [...state.voices.values()].filter((voice) => voice.values.play && dependsOn(voice, source));
  if (!playing.length || performance.now() - source.warned < CONFIRM_MS) return free(source);
  source.warned = performance.now();
  tell(`${source.name} is playing in ${counted(playing.length, "voice")}. Press again to free it.`);
}

function dependsOn(voice, source) {
  const own = sourceOf(voice);
  const mapped = source.noun === "buffer" && own?.noun === "map" ? points(own) : [];
  return own === source || mapped?.some((point) => point[2] === source.name);
}

function tab(source, slot) {
  const made = button(source.name, () => chooseSource(source), { title: source.address }, ".tab");
  return { element: made, update: () => setChosen(made, state.chosen[slot] === source, made.parentNode) };
}

function showWork(box, source) {
  const work = source?.work ?? (source && !info(source) ? { label: `Waiting for ${source.name}` } : null);
  show(box, work);
  if (!work) return;
  setText(box.querySelector("p"), work.label);
  if (work.done) box.querySelector("progress").value = work.done;
  else box.querySelector("progress").removeAttribute("value");
}

/** `slot` is the pane's key in `state.chosen`. */
export function startPane(pane, slot, nouns) {
  const part = (name) => pane.querySelector(`.${name}`);
  const showTabs = keyedChildren(part("tabs"), (source) => tab(source, slot));
  const showKinds = keyedChildren(part("kinds"), (kind) => ({
    element: button(`+ ${kind}`, () => addVoice(kind, state.chosen[slot]), {
      title: state.tables.kinds[kind].summary,
    }),
  }));
  part("close").onclick = () => freeWithCare(state.chosen[slot]);
  part("enlarge").onclick = () =>
    part("enlarge").setAttribute("aria-pressed", pane.classList.toggle("large"));
  part("stage").append(element("div.work", { role: "status" }, element("p"), element("progress")));
  onFrame(() => {
    const source = state.chosen[slot];
    const facts = info(source);
    showTabs(sourcesOf(...nouns));
    showKinds(
      Object.keys(state.tables.kinds).filter((kind) => state.tables.kinds[kind].source === source?.noun),
    );
    showWork(part("work"), source);
    setText(part("facts"), facts ? FACTS[source.noun](facts).filter(Boolean).join(" · ") : "");
    setAttribute(part("close"), "aria-label", `Free ${source?.address}`);
    show(part("close"), source);
    part("close").toggleAttribute("disabled", Boolean(source?.unsent));
    pane.classList.toggle("vacant", !source);
  });
}

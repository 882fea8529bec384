// The voices: a strip for each, and for the chosen one a control for every row of its kind's table.

import { command, free } from "./actions.js";
import { addressLabel, control } from "./controls.js";
import { info } from "./details.js";
import { button, byId, element, keyedChildren, setAttribute, setChosen, setText, show } from "./dom.js";
import { sectionLetter } from "./format.js";
import { onFrame } from "./frames.js";
import { tell } from "./notices.js";
import { setParameter } from "./session.js";
import { chooseVoice, sourceOf, sourcesOf, state } from "./state.js";

// These have a place of their own on the page.
const SENT_ELSEWHERE = ["new", "set", "get", "seek", "touch", "free"];
const GLIDE = { name: "glide", type: "float", default: 0, low: 0, high: 60, unit: "s", choices: [] };

// A table's range allows for any corpus and any device. These sliders end where the present ones do.
const COUNTS = {
  cluster: (voice) => info(sourceOf(voice))?.clusters,
  out: () => state.status.channels,
};

let glide = 0;

function parameterControl(voice, parameter) {
  const { name, type } = parameter;
  return control({
    parameter,
    address: () => voice.address,
    get: () => voice.values[name],
    set: (values) => setParameter(voice, name, values, type === "float" ? glide : 0),
    most: () => (COUNTS[name]?.(voice) ?? Infinity) - 1,
    choices: name === "source" ? () => sourcesOf(voice.table.source).map((source) => source.name) : undefined,
  });
}

/** A verb that needs an argument, such as a path, gets a field for it. */
function verbControl(voice, { verb, usage, help }) {
  const label = addressLabel(verb, () => voice.address);
  const [word] = usage.split(" ");
  const needed = word && !word.startsWith("[");
  const field = needed
    ? [element("input.text", { placeholder: word, required: true, "aria-label": word })]
    : [];
  const onsubmit = async (event) => {
    event.preventDefault();
    const outcome = await command(`${voice.address}/${verb}`, ...field.map((input) => input.value));
    if (outcome?.length) tell(`${voice.address}/${verb}: ${outcome.join(" ")}`);
  };
  const send = element("button", { "aria-label": verb }, "Send");
  return {
    element: element(
      "form.control",
      { onsubmit, title: help, "data-name": verb },
      label.element,
      ...field,
      send,
    ),
    update: label.update,
  };
}

function doing({ events, values }) {
  const [section] = events.entered?.values ?? [];
  const cluster = events.cluster?.values[0] ?? events.sound?.values[1];
  const where = section === undefined ? "" : ` · ${sectionLetter(section)}`;
  return `${values.source ?? ""}${where}${cluster === undefined ? "" : ` · cluster ${cluster}`}`;
}

function strip(voice) {
  const about = element("span.about");
  const chooser = button(element("b.badge", {}, voice.name), () => chooseVoice(voice), {}, ".chooser");
  chooser.append(element("span.kind", {}, voice.kind), about);
  const gain = parameterControl(
    voice,
    voice.table.parameters.find(({ name }) => name === "gain"),
  );
  const togglePlay = () => setParameter(voice, "play", [1 - voice.values.play]);
  const play = button(
    "",
    togglePlay,
    { "aria-label": `Play ${voice.name}`, title: "Play or pause" },
    ".icon.play",
  );
  const end = button(
    "",
    () => free(voice),
    { "aria-label": `Free ${voice.name}`, title: "Free" },
    ".icon.close",
  );
  const root = element("div.strip", { role: "group", "aria-label": `Voice ${voice.name}` });
  root.append(chooser, gain.element, play, end);
  root.style.setProperty("--voice", voice.colour);
  return {
    element: root,
    update() {
      setChosen(chooser, state.chosen.voice === voice, byId("strips"));
      setAttribute(play, "aria-pressed", Boolean(voice.values.play));
      setText(about, doing(voice));
      gain.update();
    },
  };
}

function inspector(voice) {
  const { parameters, verbs, summary } = voice.table;
  const controls = [
    ...parameters.map((parameter) => parameterControl(voice, parameter)),
    ...verbs.filter(({ verb }) => !SENT_ELSEWHERE.includes(verb)).map((verb) => verbControl(voice, verb)),
    control({
      parameter: { ...GLIDE, help: "Time that these sliders' values take to get where they are put" },
      get: () => glide,
      set: ([seconds]) => (glide = seconds),
    }),
  ];
  const root = element("div.controls", {}, ...controls.map((each) => each.element));
  root.style.setProperty("--voice", voice.colour);
  setText(byId("hint"), summary);
  return { element: root, update: () => controls.forEach((each) => each.update()) };
}

export function startRack() {
  const showStrips = keyedChildren(byId("strips"), strip);
  const showInspector = keyedChildren(byId("inspector"), inspector);
  onFrame(() => {
    showStrips(state.voices.values());
    showInspector(state.chosen.voice ? [state.chosen.voice] : []);
    show(byId("no-voices"), !state.voices.size);
  });
}

// A control for any row of a parameter table.
//
// A binding has the `parameter`, `get()` and `set(values)`. It may have `address()`, that of the
// parameter's owner, `choices()`, and `most()`, the highest value that is of any use now.

import { button, byId, copy, element, setAttribute, setText } from "./dom.js";
import { clamp, counted, number } from "./format.js";
import { watcher } from "./frames.js";
import { tell } from "./notices.js";
import { scaleOf } from "./scale.js";

const SLIDER_STEPS = 1000;
const DRAG_PIXELS = 4;
const LONGEST_SLIDER = 1e6; // A seed is typed.
const KEY_STEPS = { ArrowLeft: -10, ArrowDown: -10, ArrowRight: 10, ArrowUp: 10 };

/** A label that shows an OSC address, and copies it when pressed. */
export function addressLabel(name, ownerOf) {
  const owner = element("span.owner");
  const copyAddress = async () => {
    const address = `${ownerOf()}/${name}`;
    tell((await copy(address)) ? `Copied ${address}` : `This browser cannot copy; the address is ${address}`);
  };
  const label = button(owner, copyAddress, { title: "Copy the OSC address" }, ".address");
  label.append(element("span", {}, name));
  return {
    element: label,
    update() {
      setText(owner, ownerOf() ? `${ownerOf()}/` : "");
      if (label.disabled !== !ownerOf()) label.disabled = !ownerOf();
    },
  };
}

/** A slider that ends at `most`. Whole numbers get a step each, if they are few. */
function travel(parameter, most = parameter.high) {
  const { type, low } = parameter;
  const high = clamp(most, low + Number(type === "int"), parameter.high);
  const stepped = type === "int" && high - low <= 100;
  return { scale: scaleOf({ ...parameter, high }), stepped, steps: stepped ? high - low : SLIDER_STEPS };
}

/**
 * On a touch screen a slider moves on from where it is, so neither a stray tap nor a scroll makes it jump.
 * `begin()` returns a function that takes how far the finger has gone, as a share of the track.
 */
function dragByFinger(track, begin) {
  track.onpointerdown = (down) => {
    if (down.target !== track) return;
    const move = begin();
    let dragging = false;
    track.setPointerCapture(down.pointerId);
    track.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (pointerId !== down.pointerId) return;
      const across = clientX - down.clientX;
      dragging ||= Math.abs(across) > Math.max(DRAG_PIXELS, Math.abs(clientY - down.clientY));
      if (dragging) move(across / track.clientWidth);
    };
    track.onlostpointercapture = () => (track.onpointermove = null);
  };
}

function numeric({ parameter, get, set, most }) {
  const { name, type, low, high, unit } = parameter;
  let { scale, stepped, steps } = travel(parameter);
  const tidy = (value) => clamp(type === "int" ? Math.round(value) : value, low, high);
  const slide = (step) => set([tidy(Number(scale.toValue(clamp(step / steps)).toPrecision(4)))]);
  const text = (value) => (type === "int" ? String(value) : number(value));
  const field = element("input.value", { type: "text", autocomplete: "off", "aria-label": `${name} value` });
  const slider = element("input", { type: "range", hidden: high > LONGEST_SLIDER, "aria-label": name });
  if (low >= 0) field.inputMode = "decimal";
  field.onfocus = () => field.select();
  field.oninput = () => field.classList.add("editing");
  field.onblur = () => {
    field.classList.remove("editing");
    field.value = text(get());
  };
  field.onchange = () => {
    const typed = Number.parseFloat(field.value.replace(",", ".").replace("−", "-"));
    if (Number.isFinite(typed)) set([tidy(typed)]);
    field.onblur();
  };
  slider.oninput = () => slide(slider.valueAsNumber);
  slider.ondblclick = () => set([parameter.default]);
  slider.onkeydown = (event) => {
    if (event.key === "Delete" || event.key === "Backspace") slider.ondblclick();
    if (stepped || event.shiftKey || !KEY_STEPS[event.key]) return;
    event.preventDefault();
    const before = get();
    slide(scale.toShare(before) * steps + KEY_STEPS[event.key]);
    if (type === "int" && get() === before) set([tidy(before + Math.sign(KEY_STEPS[event.key]))]);
  };
  const track = element("div.track", { hidden: slider.hidden }, slider);
  dragByFinger(track, () => {
    const began = scale.toShare(get());
    return (share) => slide(Math.round((began + share) * steps));
  });
  return {
    parts: [field, element("span.unit", {}, unit), track],
    show(value) {
      if (!field.classList.contains("editing")) field.value = text(value);
      ({ scale, stepped, steps } = travel(parameter, most?.()));
      slider.max = steps;
      slider.value = scale.toShare(value) * steps;
      slider.style.setProperty("--share", scale.toShare(value));
      setAttribute(slider, "aria-valuetext", `${text(value)} ${unit}`.trim());
    },
  };
}

function toggle({ parameter, set }) {
  const box = element("input", { type: "checkbox", role: "switch", "aria-label": parameter.name });
  box.onchange = () => set([Number(box.checked)]);
  return { parts: [box], show: (value) => (box.checked = Boolean(value)) };
}

function word({ parameter, set, choices }) {
  const listed = choices || parameter.choices.length;
  const input = element(listed ? "select" : "input.text", { "aria-label": parameter.name });
  input.onchange = () => set([input.value]);
  return {
    parts: [input],
    show(value, options) {
      if (listed) input.replaceChildren(...options.map((option) => element("option", {}, option)));
      input.value = value;
    },
  };
}

function corners({ set }) {
  const clear = button("", () => set([]), {}, ".quiet");
  return {
    parts: [clear],
    show(value) {
      clear.disabled = !value.length;
      setText(clear, value.length ? `Clear ${counted(value.length / 2, "corner")}` : "none");
    },
  };
}

const INPUTS = { float: numeric, int: numeric, switch: toggle, text: word, points: corners };

export function control(binding) {
  const { name, type, help, choices } = binding.parameter;
  const label = addressLabel(name, binding.address ?? (() => ""));
  const input = INPUTS[type](binding);
  const row = element("div.control", { title: help, "data-name": name }, label.element, ...input.parts);
  const changed = watcher();
  row.onpointerenter = () => setText(byId("hint"), `${name}: ${help}`);
  row.addEventListener("focusin", row.onpointerenter);
  return {
    element: row,
    update() {
      const [value, options] = [binding.get(), binding.choices?.() ?? choices];
      label.update();
      if (value !== undefined && changed(value, binding.most?.(), ...options)) input.show(value, options);
    },
  };
}

/** Controls for the keys of a command. `pairs()` gives those that the user has changed. */
export function keysForm(host, parameters) {
  const values = new Map();
  const controls = parameters.map((parameter) =>
    control({
      parameter,
      get: () => values.get(parameter.name) ?? parameter.default,
      set([value]) {
        if (value === parameter.default) values.delete(parameter.name);
        else values.set(parameter.name, value);
        controls.forEach((each) => each.update());
      },
    }),
  );
  host.replaceChildren(...controls.map((each) => (each.update(), each.element)));
  return { pairs: () => [...values].flat() };
}

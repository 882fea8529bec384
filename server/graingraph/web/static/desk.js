// The bar at the top: the connection, the server's health, the meter, the master gain, takes and scenes.

import { command } from "./actions.js";
import { control } from "./controls.js";
import { byId, element, keyedChildren, setAttribute, setText, show } from "./dom.js";
import { clamp, fileName } from "./format.js";
import { onFrame, wake } from "./frames.js";
import { request, send } from "./link.js";
import { report, tell } from "./notices.js";
import { everythingChanged } from "./session.js";
import { state } from "./state.js";

const LEVEL_MS = 60;
const FLOOR_DB = -60;
const FALL_DB = 1.5; // of the peak's mark, at each reading
const LIMITING_DB = -0.2;
const HIGH_LOAD = 0.75;
const GAIN = {
  name: "gain",
  type: "float",
  default: 1,
  low: 0,
  high: 2,
  unit: "",
  choices: [],
  help: "Master gain",
};

let levels = []; // Each channel's peak and RMS in dB.

const decibels = (linear) => Math.max(20 * Math.log10(linear), FLOOR_DB);

async function watchLevel() {
  if (state.connected && !document.hidden) {
    const [values] = (await request("/server/level").catch(report))?.replies ?? [[]];
    const before = String(levels);
    levels = Array.from({ length: values.length / 2 }, (_, channel) => [
      Math.max(decibels(values[2 * channel]), (levels[channel]?.[0] ?? FLOOR_DB) - FALL_DB),
      decibels(values[2 * channel + 1]),
    ]);
    if (String(levels) !== before) wake();
  }
  setTimeout(watchLevel, LEVEL_MS);
}

function meterBar(channel) {
  const [fill, mark] = [element("i.rms"), element("i.peak")];
  const range = { "aria-valuemin": FLOOR_DB, "aria-valuemax": 0 };
  const bar = element(
    "div",
    { role: "meter", "aria-label": `Output ${channel} in dB`, ...range },
    fill,
    mark,
  );
  return {
    element: bar,
    update() {
      const [peak, rms] = levels[channel].map((level) => clamp(1 - level / FLOOR_DB));
      fill.style.transform = `scaleX(${rms})`;
      mark.style.transform = `translateX(${100 * peak - 100}%)`;
      bar.classList.toggle("alarm", levels[channel][0] > LIMITING_DB);
      setAttribute(bar, "aria-valuenow", Math.round(levels[channel][1]));
    },
  };
}

async function toggleTake() {
  const now = new Date();
  const stamp = new Date(now - now.getTimezoneOffset() * 60000)
    .toISOString()
    .slice(0, 19)
    .replace(/[T:]/g, "-");
  const stopping = state.status.recording;
  const outcome = await (stopping
    ? command("/server/record_stop")
    : command("/server/record", `take-${stamp}.wav`));
  if (!outcome) return;
  state.status.recording = Number(!stopping);
  tell(
    stopping
      ? `Recorded ${outcome[1].toFixed(1)} s to ${outcome[0]}`
      : `Recording to ${fileName(outcome[0])}`,
  );
  wake();
}

async function sceneCommand(event) {
  event.preventDefault();
  const [path, saving] = [byId("scene-path").value, event.submitter.value === "save"];
  byId("scenes").close();
  const outcome = await (saving
    ? command("/server/save", path)
    : command("/server/restore", path, byId("scene-seconds").valueAsNumber));
  if (outcome) tell(`${saving ? "Saved" : "Restored"} ${path}`);
  if (!saving) everythingChanged();
}

function showHealth({ connected, status }) {
  const { device, samplerate, load = 0, underruns = 0 } = status;
  const output = device === "null" ? "no sound device" : device;
  setText(byId("output"), connected && device ? `${output} · ${samplerate / 1000} kHz` : "not connected");
  setText(byId("load"), `${Math.round(100 * load)}%`);
  setText(byId("underruns"), String(underruns));
  byId("load").classList.toggle("alarm", load > HIGH_LOAD);
  byId("underruns").classList.toggle("alarm", underruns > 0);
  setAttribute(byId("take"), "aria-pressed", Boolean(status.recording));
  setAttribute(document.body, "data-connected", connected);
  show(byId("offline"), !connected);
  for (const part of document.querySelectorAll(".needs-server")) part.toggleAttribute("inert", !connected);
}

export function startDesk() {
  let moved = { time: -Infinity }; // A status that was on its way must not pull the slider back.
  const gain = control({
    parameter: GAIN,
    address: () => "/server",
    get: () => (performance.now() - moved.time < 300 ? moved.value : state.status.gain),
    set([value]) {
      moved = { value, time: performance.now() };
      state.status.gain = value;
      send("/server/gain", value);
    },
  });
  const showMeter = keyedChildren(byId("meter"), meterBar);
  byId("master").append(gain.element);
  byId("take").onclick = toggleTake;
  byId("panic").onclick = () => command("/server/panic");
  byId("scene-form").onsubmit = sceneCommand;
  byId("open-scenes").onclick = () => byId("scenes").showModal();
  byId("failures").onclick = () => {
    byId("failures").classList.remove("alarm");
    byId("failure-log").showModal();
  };
  watchLevel();
  onFrame(() => {
    showHealth(state);
    showMeter(state.connected ? levels.keys() : []);
    gain.update();
  });
}

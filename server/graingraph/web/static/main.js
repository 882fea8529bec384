// Puts the page together.

import { startCircle } from "./circle.js";
import { startCorpus } from "./corpus.js";
import { startDesk } from "./desk.js";
import { byId } from "./dom.js";
import { startLibrary } from "./library.js";
import { startMap } from "./map.js";
import { startPane } from "./panes.js";
import { startRack } from "./rack.js";
import { startSession } from "./session.js";
import { startWaveform } from "./waveform.js";

startDesk();
startLibrary();
startPane(byId("sounds"), "buffer", ["buffer"]);
startPane(byId("spaces"), "space", ["map", "corpus"]);
startCircle();
startWaveform();
startMap();
startCorpus();
startRack();
startSession();

// The canvases' colours. Sound is muted and voices are bright, so that what plays stands out.

export const INK = "#e8eaee";
export const DIM = "#98a1b0";
export const SOUND = "#7aa7cc";
export const PANEL = "#15181e";
export const FONT = "11px system-ui, sans-serif";

const CLUSTERS = [
  "#5b9bb5",
  "#b8925f",
  "#8283c4",
  "#5fa58b",
  "#b57386",
  "#6484bd",
  "#9aa567",
  "#a377b0",
  "#58a6a6",
  "#bb7f68",
];
const VOICES = ["#ffc857", "#ff8fa3", "#a6f28a", "#cdb0ff", "#ffa36b", "#6ee7ff", "#7dffd4", "#ff9df0"];

export const clusterColour = (label) => (label < 0 ? DIM : CLUSTERS[label % CLUSTERS.length]);

/** The colour that the fewest of `taken` have. */
export function freshColour(taken) {
  const uses = (colour) => taken.filter((other) => other === colour).length;
  return VOICES.reduce((best, colour) => (uses(colour) < uses(best) ? colour : best));
}

// How a parameter's range lies along a slider, so that its useful values get most of the way.

import { clamp } from "./format.js";

const DEFAULT_SHARE = 0.4;

/** `toValue` takes a share 0–1 of the slider's length, and `toShare` is its inverse. */
export function scaleOf({ type, low, high, default: usual }) {
  if (low > 0 && high / low >= 30) {
    return {
      toValue: (share) => low * (high / low) ** share,
      toShare: (value) => clamp(Math.log(value / low) / Math.log(high / low)),
    };
  }
  const crowded = low === 0 && high > 1 && (type === "float" || high > 100);
  const power = crowded ? clamp(usual ? Math.log(usual / high) / Math.log(DEFAULT_SHARE) : 2.5, 1, 8) : 1;
  return {
    toValue: (share) => low + (high - low) * share ** power,
    toShare: (value) => clamp((value - low) / (high - low)) ** (1 / power),
  };
}

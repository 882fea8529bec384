// Numbers as people read them.

export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);

/** Three significant digits, and all those before the point. */
export function number(value) {
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(Number(value.toPrecision(3)).toFixed(4)));
}

export function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals);
  return `${Math.floor(rounded / 60)}:${rest.padStart(decimals ? decimals + 3 : 2, "0")}`;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const fileName = (path) => path.split(/[/\\]/).findLast(Boolean) ?? "";

export const sectionLetter = (label) => String.fromCharCode(65 + label);

// One drawing loop for the whole page. It runs only while something changes, so messages never queue up
// work: a slow browser draws fewer frames, each from the latest state.

const painters = [];
let due = false;

export function onFrame(painter) {
  painters.push(painter);
  wake();
}

export function wake() {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    const now = performance.now();
    for (const painter of painters) painter(now);
  });
}

/** A function that tells whether its arguments differ from those of its last call. */
export function watcher() {
  let last = null;
  return (...values) => {
    const same = last?.length === values.length && values.every((value, at) => Object.is(value, last[at]));
    last = values;
    return !same;
  };
}

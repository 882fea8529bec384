// Making and changing elements. Text is always set as text, never as markup.

import { wake } from "./frames.js";

export const byId = (id) => document.getElementById(id);

/** `element("button.quiet", {onclick}, "Free")`. Names with a hyphen, and `role`, are attributes. */
export function element(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children);
  return made;
}

export function button(label, onclick, properties = {}, style = "") {
  return element(`button${style}`, { type: "button", onclick, ...properties }, label);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

/** Press one button of a `list`, and scroll it into view there. The page itself stays where it is. */
export function setChosen(node, chosen, list) {
  if (chosen && node.getAttribute("aria-pressed") !== "true") {
    node.setAttribute("aria-pressed", true);
    const [own, frame] = [node, list].map((each) => each.getBoundingClientRect());
    const beyond = (first, last) =>
      Math.min(own[first] - frame[first] - 4, 0) || Math.max(own[last] - frame[last] + 4, 0);
    list.scrollBy(beyond("left", "right"), beyond("top", "bottom"));
  }
  setAttribute(node, "aria-pressed", chosen);
}

export function show(node, shown) {
  if (node.hidden === Boolean(shown)) node.hidden = !shown;
}

/** Give `parent` one child for each item, keeping those that it has, and so the keyboard's focus. */
export function keyedChildren(parent, make) {
  const made = new Map();
  return (items) => {
    const wanted = new Set(items);
    for (const [item, child] of made) {
      if (wanted.has(item)) continue;
      child.element.remove();
      made.delete(item);
    }
    [...wanted].forEach((item, at) => {
      if (!made.has(item)) {
        made.set(item, make(item));
        parent.insertBefore(made.get(item).element, parent.children[at] ?? null);
      }
      made.get(item).update?.();
    });
  };
}

/** Over plain http there is no navigator.clipboard. */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = document.activeElement;
    const field = element("textarea.unseen", { value: text, readOnly: true });
    document.body.append(field);
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    focused?.focus();
    return copied;
  }
}

// Whatever the user does may change what is shown.
for (const type of ["click", "input", "change", "keydown", "pointerdown", "pointermove", "pointerup"]) {
  addEventListener(type, wake, { capture: true, passive: true });
}

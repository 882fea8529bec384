// Failures and other news: each is shown for a while, and failures stay in a list.

import { byId, element, setText } from "./dom.js";
import { OFFLINE } from "./link.js";

const SHOWN_MS = { news: 2500, warning: 8000, failure: 10000 };
const MOST_SHOWN = 3;
const MOST_KEPT = 100;

let failures = 0;

export function tell(text, kind = "news") {
  const list = byId("notices");
  const notice = element(`p.notice.${kind}`, {}, text);
  [...list.children].find((other) => other.textContent === text)?.remove();
  list.append(notice);
  if (list.children.length > MOST_SHOWN) list.firstChild.remove();
  setTimeout(() => notice.remove(), SHOWN_MS[kind]);
}

/** The connection's own state is shown elsewhere. */
export function report(error) {
  if (error.code === OFFLINE) return;
  if (!error.code) console.error(error);
  const list = byId("failure-list");
  const when = element("time", {}, new Date().toLocaleTimeString());
  list.prepend(
    element("li", {}, when, element("code", {}, error.address ?? ""), element("p", {}, error.message)),
  );
  list.children[MOST_KEPT]?.remove();
  failures += 1;
  setText(byId("failure-count"), String(failures));
  byId("failures").classList.add("alarm");
  tell(error.address ? `${error.address}: ${error.message}` : error.message, "failure");
}

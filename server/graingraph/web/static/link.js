// The WebSocket to the server: requests and their answers, and finding the server again.

import { decode, encode } from "./osc.js";

const RETRY_MS = 500;
const SILENCE_MS = 6000;

export class Failure extends Error {
  constructor(address, code, message) {
    super(message);
    this.address = address;
    this.code = code;
  }
}

export const OFFLINE = "offline";

let socket = null;
let unanswered = 0;
const waiting = new Map(); // For each address, its requests in order. Only the first has been sent.

export const isOpen = () => socket?.readyState === WebSocket.OPEN;

/** Stay connected for good. `on` has opened, closed, message(address, values), failure and treeChanged. */
export function connect(on) {
  const own = new WebSocket(`${location.protocol === "https:" ? "wss" : "ws"}://${location.host}/`);
  // A tablet that has slept, or lost its network, may never be told that the socket is dead.
  const watch = setInterval(() => {
    const expected = !document.hidden || !isOpen();
    unanswered = expected ? unanswered + 1000 : 0;
    if (unanswered > SILENCE_MS) lost();
  }, 1000);

  function lost() {
    clearInterval(watch);
    own.onopen = own.onclose = own.onmessage = null;
    own.close();
    const dropped = [...waiting].flatMap(([address, queue]) => queue.map((asked) => [address, asked]));
    waiting.clear();
    for (const [address, asked] of dropped) asked.reject(offline(address));
    on.closed();
    setTimeout(() => connect(on), RETRY_MS);
  }

  socket = own;
  unanswered = 0;
  own.binaryType = "arraybuffer";
  own.onopen = on.opened;
  own.onclose = lost;
  own.onmessage = ({ data }) => {
    unanswered = 0;
    if (typeof data === "string") on.treeChanged();
    else receive(decode(data), on);
  };
}

/** For parameters, which have no answer. */
export function send(address, ...values) {
  if (isOpen()) socket.send(encode(address, values));
}

/** Resolves to the `replies` on the same address, and the `outcome` that /done adds. */
export function request(address, ...values) {
  return new Promise((resolve, reject) => {
    if (!isOpen()) throw offline(address);
    if (!waiting.has(address)) waiting.set(address, []);
    if (waiting.get(address).push({ values, replies: [], resolve, reject }) === 1) send(address, ...values);
  });
}

/** A list that comes in pages, as rows of `width` values. */
export async function rows(width, address, ...values) {
  const { replies } = await request(address, ...values);
  const all = replies.flatMap((page) => page.slice(2));
  if (all.length !== replies[0]?.[1]) throw new Failure(address, "failed", "a part of the answer was lost");
  if (width === 1) return all;
  return Array.from({ length: all.length / width }, (_, row) => all.slice(row * width, (row + 1) * width));
}

/** An answer of keys and values, as an object. */
export async function pairs(address) {
  const [values] = (await request(address)).replies;
  return Object.fromEntries(values.flatMap((key, at) => (at % 2 ? [] : [[key, values[at + 1]]])));
}

function offline(address) {
  return new Failure(address, OFFLINE, "there is no connection to the server");
}

function receive({ address, values }, on) {
  if (address !== "/done" && address !== "/fail") {
    waiting.get(address)?.[0].replies.push(values);
    on.message(address, values);
    return;
  }
  const [subject, ...rest] = values;
  const queue = waiting.get(subject);
  const asked = queue?.shift();
  if (queue?.length) send(subject, ...queue[0].values);
  else waiting.delete(subject);
  if (address === "/done") asked?.resolve({ replies: asked.replies, outcome: rest });
  else (asked?.reject ?? on.failure)(new Failure(subject, ...rest));
}

// What the user can ask of the server, beyond setting a parameter.

import { info } from "./details.js";
import { fileName } from "./format.js";
import { wake } from "./frames.js";
import { Failure, request } from "./link.js";
import { report } from "./notices.js";
import { contentChanged, relist } from "./session.js";
import { chooseSource, chooseVoice, keepSource, keepVoice, sourceNamed, state } from "./state.js";

const LETTERS = "abcdefghijklmnopqrstuvwxyz";

/** Resolves to what /done adds, or to undefined after a failure, which is shown. */
export async function command(address, ...values) {
  try {
    return (await request(address, ...values)).outcome;
  } catch (error) {
    report(error);
    return undefined;
  }
}

export function addVoice(kind, source, pairs = []) {
  let name = [...LETTERS].find((letter) => !state.voices.has(letter));
  for (let number = 1; !name || state.voices.has(name); number += 1) name = `v${number}`;
  const voice = keepVoice(name, kind);
  voice.values = Object.fromEntries(voice.table.parameters.map((p) => [p.name, p.default]));
  voice.values.source = source.name;
  chooseVoice(voice);
  command(`${voice.address}/new`, kind, source.name, ...pairs).then(relist);
  relist();
  return voice;
}

export async function free(thing) {
  await command(`${thing.address}/free`);
  if (thing.noun) contentChanged(thing);
  relist();
}

/** A source named after a file or folder. One that holds `path` already is used again. */
export function sourceFor(noun, path) {
  const stem = fileName(path)
    .replace(/\.[^.]*$/, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "");
  const base =
    stem
      .replace(/[^A-Za-z0-9_-]+/g, "_")
      .slice(0, 24)
      .replace(/^_+|_+$/g, "") || noun;
  for (let number = 1; ; number += 1) {
    const name = number === 1 ? base : `${base}${number}`;
    const taken = sourceNamed(noun, name);
    const held = (info(taken)?.path ?? info(taken)?.folder)?.replaceAll("\\", "/");
    if (!taken || held?.endsWith(path.replace(/^\./, ""))) return keepSource(noun, name);
  }
}

/** Run a command that gives a source new content, and show its progress. */
export async function fill(source, label, verb, ...values) {
  const work = { label, done: 0 };
  Object.assign(source, { work, unsent: false, note: "" });
  chooseSource(source);
  const finished = command(`${source.address}/${verb}`, ...values);
  contentChanged(source);
  relist();
  await finished;
  if (source.work === work) source.work = null;
  relist();
}

export async function upload(file, pairs) {
  const buffer = sourceFor("buffer", `upload:/${file.name}`);
  Object.assign(buffer, { work: { label: `Sending ${file.name}`, done: 0 }, unsent: true });
  chooseSource(buffer);
  wake();
  try {
    const path = await post(file, buffer.work);
    await fill(buffer, `Analysing ${file.name}`, "load", path, ...pairs);
  } catch (error) {
    report(error);
    buffer.unsent = false;
    relist();
  }
}

/** Unlike fetch, XMLHttpRequest tells how much has been sent. */
function post(file, work) {
  return new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest();
    const fail = (answer) => {
      const message = answer?.message ?? "it could not be sent; check that it is a file, and try again";
      reject(new Failure(file.name, answer?.code ?? "failed", message));
    };
    sending.open("POST", `upload?name=${encodeURIComponent(file.name)}`);
    sending.responseType = "json";
    sending.upload.onprogress = ({ loaded, total }) => {
      work.done = loaded / total;
      wake();
    };
    sending.onload = () => (sending.response?.path ? resolve(sending.response.path) : fail(sending.response));
    sending.onerror = () => fail();
    sending.send(file);
  });
}

// OSC messages to bytes and back. The server replies with the types i, f and s alone.

const encoder = new TextEncoder();
const decoder = new TextDecoder();

function padded(text) {
  const bytes = encoder.encode(text);
  const out = new Uint8Array((bytes.length + 4) & ~3);
  out.set(bytes);
  return out;
}

function tagOf(value) {
  if (typeof value === "string") return "s";
  return (value | 0) === value ? "i" : "f";
}

function bytesOf(value) {
  if (typeof value === "string") return padded(value);
  const view = new DataView(new ArrayBuffer(4));
  if (tagOf(value) === "i") view.setInt32(0, value);
  else view.setFloat32(0, value);
  return new Uint8Array(view.buffer);
}

export function encode(address, values) {
  const parts = [padded(address), padded(`,${values.map(tagOf).join("")}`), ...values.map(bytesOf)];
  const packet = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (packet.set(part, at), at + part.length), 0);
  return packet;
}

export function decode(buffer) {
  const bytes = new Uint8Array(buffer);
  const view = new DataView(buffer);
  let at = 0;
  const text = () => {
    const end = bytes.indexOf(0, at);
    const found = decoder.decode(bytes.subarray(at, end));
    at = (end + 4) & ~3;
    return found;
  };
  const address = text();
  const values = Array.from(text().slice(1), (tag) => {
    if (tag === "s") return text();
    at += 4;
    return tag === "i" ? view.getInt32(at - 4) : view.getFloat32(at - 4);
  });
  return { address, values };
}

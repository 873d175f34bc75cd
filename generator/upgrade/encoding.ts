import { encodingOf } from "../spec/read-text.js";

/** Saves `text` as `original` was saved: with its encoding, byte-order mark and line endings. */
export function encodeLike(original: Buffer, text: string): Buffer {
  const encoding = encodingOf(original);
  const decoded = new TextDecoder(encoding, { ignoreBOM: true }).decode(original);
  const mark = decoded.startsWith("\uFEFF") ? "\uFEFF" : "";
  const saved = mark + (decoded.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text);
  if (encoding === "utf-8") return Buffer.from(saved);
  const littleEndian = Buffer.from(saved, "utf16le");
  return encoding === "utf-16le" ? littleEndian : littleEndian.swap16();
}

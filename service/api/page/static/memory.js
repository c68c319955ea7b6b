// What outlives a reload. It is kept in this tab alone, and goes when the tab is closed.

const LARGEST_FILE = 3_000_000; // as text it is a third longer, and browsers keep about five million characters

export const recall = (name) => JSON.parse(sessionStorage.getItem(`lifetest.${name}`));

/** Returns whether there was room. Where there was none, an older value must not come back in its place. */
export function remember(name, value) {
  sessionStorage.removeItem(`lifetest.${name}`);
  try {
    sessionStorage.setItem(`lifetest.${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

const packedBefore = new WeakMap();

/** Bytes as text, or null for a file that is too large to keep. */
export function packed(bytes) {
  if (bytes.length > LARGEST_FILE) return null;
  if (!packedBefore.has(bytes))
    packedBefore.set(bytes, btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")));
  return packedBefore.get(bytes);
}

export const unpacked = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

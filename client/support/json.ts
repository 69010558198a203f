/** Undefined for anything that is not JSON. */
export function parseJson<T>(text: string | null): T | undefined {
  try {
    return JSON.parse(text ?? '');
  } catch {
    return undefined;
  }
}

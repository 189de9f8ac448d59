export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] ?? 0) * (b[at] ?? 0);
  return sum;
}

export function toUnitLength(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** As pgvector reads it. Six decimals are within a unit vector's own rounding, and half as long to parse. */
export function vectorText(vector: Float32Array): string {
  return `[${Array.from(vector, (value) => `${Math.round(value * 1e6)}e-6`).join()}]`;
}

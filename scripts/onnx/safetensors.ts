import { z } from "zod";
import { FLOAT, type Tensor } from "./graph.js";

const floatEntry = z.object({
  dtype: z.literal("F32"),
  shape: z.array(z.number()),
  data_offsets: z.tuple([z.number(), z.number()]),
});

/** Looks up a tensor of 32-bit floats by its name, and throws if there is none. */
export type Weights = (name: string) => Tensor;

/** Reads a safetensors file: the header's length in eight bytes, the header as JSON, and then the tensors' bytes. */
export function readSafetensors(file: Buffer): Weights {
  const dataStart = 8 + Number(file.readBigUInt64LE(0));
  const header = z.record(z.string(), z.unknown()).parse(JSON.parse(file.toString("utf8", 8, dataStart)));
  const data = file.subarray(dataStart);
  return (name) => {
    const entry = floatEntry.safeParse(header[name]).data;
    if (!entry) throw new Error(`The weights have no tensor of 32-bit floats called ${name}.`);
    return { dataType: FLOAT, dims: entry.shape, rawData: data.subarray(...entry.data_offsets) };
  };
}

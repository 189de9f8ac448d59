import { createGraph, FLOAT, floatScalar, INT64, integers } from "./graph.js";
import type { Weights } from "./safetensors.js";

export interface BertSize {
  layers: number;
  heads: number;
  width: number;
}

const LAYER_NORM_EPSILON = 1e-12;

/**
 * Writes a BERT encoder as an ONNX file, from weights named as Transformers' `BertModel` names them.
 * The network takes one text at a time, as Mindkeep runs it, so there is no padding and no attention mask.
 */
export function bertToOnnx({ layers, heads, width }: BertSize, weights: Weights): Uint8Array {
  const { apply, constant, encode } = createGraph("bert");
  const weight = (name: string): string => constant(weights(name));
  const scalar = (value: number): string => constant(floatScalar(value));
  const add = (a: string, b: string): string => apply("Add", [a, b]);
  const transpose = (x: string, ...order: number[]): string => apply("Transpose", [x], { name: "perm", ints: order });
  // A size of 0 keeps that dimension as it is.
  const reshape = (x: string, ...sizes: number[]): string => apply("Reshape", [x, constant(integers(...sizes))]);

  /** PyTorch keeps a layer's matrix transposed. The runtime turns it back once, when it loads the file. */
  function linear(x: string, name: string): string {
    return add(apply("MatMul", [x, transpose(weight(`${name}.weight`), 1, 0)]), weight(`${name}.bias`));
  }

  function normalize(x: string, name: string): string {
    const inputs = [x, weight(`${name}.LayerNorm.weight`), weight(`${name}.LayerNorm.bias`)];
    return apply("LayerNormalization", inputs, { name: "epsilon", f: LAYER_NORM_EPSILON });
  }

  function gelu(x: string): string {
    const erf = apply("Erf", [apply("Div", [x, scalar(Math.SQRT2)])]);
    return apply("Mul", [apply("Mul", [x, add(erf, scalar(1))]), scalar(0.5)]);
  }

  function embed(ids: string): string {
    const table = (name: string): string => weight(`embeddings.${name}_embeddings.weight`);
    const zero = constant(integers(0));
    const tokenCount = apply("Shape", [ids], { name: "start", i: 1 });
    const words = apply("Gather", [table("word"), ids]);
    // Every token of a single text has the first token type.
    const type = apply("Gather", [table("token_type"), zero]);
    const positions = apply("Slice", [table("position"), zero, tokenCount]);
    return normalize(add(add(words, type), positions), "embeddings");
  }

  function attend(x: string, name: string): string {
    const byHead = (part: string): string => reshape(linear(x, `${name}.${part}`), 0, 0, heads, width / heads);
    const scores = apply("MatMul", [transpose(byHead("query"), 0, 2, 1, 3), transpose(byHead("key"), 0, 2, 3, 1)]);
    const shares = apply("Softmax", [apply("Div", [scores, scalar(Math.sqrt(width / heads))])]);
    const mixed = apply("MatMul", [shares, transpose(byHead("value"), 0, 2, 1, 3)]);
    return reshape(transpose(mixed, 0, 2, 1, 3), 0, 0, width);
  }

  /** Each half of a layer ends by projecting its result, adding its own input, and normalizing the sum. */
  function finish(result: string, input: string, name: string): string {
    return normalize(add(linear(result, `${name}.dense`), input), name);
  }

  let states = embed("input_ids");
  for (let index = 0; index < layers; index++) {
    const layer = `encoder.layer.${index}`;
    states = finish(attend(states, `${layer}.attention.self`), states, `${layer}.attention.output`);
    states = finish(gelu(linear(states, `${layer}.intermediate.dense`)), states, `${layer}.output`);
  }
  return encode(
    [{ name: "input_ids", dataType: INT64, dims: [1, "tokens"] }],
    { name: "last_hidden_state", dataType: FLOAT, dims: [1, "tokens", width] },
    states,
  );
}

import protobuf from "protobufjs";

/** These are the fields of ONNX's file format that are written here, with the numbers that onnx.proto gives them. */
const SCHEMA = `
  syntax = "proto2";
  message Model { optional int64 ir_version = 1; optional Graph graph = 7; repeated OperatorSet opset_import = 8; }
  message OperatorSet { optional int64 version = 2; }
  message Graph {
    repeated Node node = 1; optional string name = 2; repeated Tensor initializer = 5;
    repeated ValueInfo input = 11; repeated ValueInfo output = 12;
  }
  message Node {
    repeated string input = 1; repeated string output = 2; optional string op_type = 4; repeated Attribute attribute = 5;
  }
  message Attribute {
    optional string name = 1; optional float f = 2; optional int64 i = 3; repeated int64 ints = 8; optional int32 type = 20;
  }
  message Tensor { repeated int64 dims = 1; optional int32 data_type = 2; optional string name = 8; optional bytes raw_data = 9; }
  message ValueInfo { optional string name = 1; optional Type type = 2; }
  message Type { optional TensorType tensor_type = 1; }
  message TensorType { optional int32 elem_type = 1; optional Shape shape = 2; }
  message Shape { repeated Dimension dim = 1; }
  message Dimension { optional int64 dim_value = 1; optional string dim_param = 2; }
`;

// ONNX Runtime 1.17 reads these versions, and 17 is the first operator set with LayerNormalization.
const IR_VERSION = 8;
const OPERATOR_SET = 17;

// These are ONNX's codes for the type of a tensor's elements.
export const FLOAT = 1;
export const INT64 = 7;

export interface Tensor {
  dataType: number;
  dims: number[];
  rawData: Uint8Array;
}

/** A port is an input or output of a graph. A dimension that is given as a name may have any size. */
export interface Port {
  name: string;
  dataType: number;
  dims: (number | string)[];
}

/** An attribute holds a float, an integer or a list of integers. */
type Attribute = { name: string } & ({ f: number } | { i: number } | { ints: number[] });

/** A graph under construction. Values are known by name, and `constant` and `apply` return the name of the new one. */
export interface Graph {
  constant(tensor: Tensor): string;
  apply(operator: string, inputs: string[], ...attributes: Attribute[]): string;
  /** Gives the bytes of an ONNX file, in which the value `result` is the output. */
  encode(inputs: Port[], output: Port, result: string): Uint8Array;
}

export function floatScalar(value: number): Tensor {
  return { dataType: FLOAT, dims: [], rawData: new Uint8Array(Float32Array.of(value).buffer) };
}

export function integers(...values: number[]): Tensor {
  return { dataType: INT64, dims: [values.length], rawData: new Uint8Array(BigInt64Array.from(values, BigInt).buffer) };
}

/** Adds ONNX's code for the kind of value that an attribute holds. */
function withType(attribute: Attribute): object {
  if ("f" in attribute) return { ...attribute, type: 1 };
  return { ...attribute, type: "i" in attribute ? 2 : 7 };
}

function valueInfo({ name, dataType, dims }: Port): object {
  const dim = dims.map((size) => (typeof size === "string" ? { dimParam: size } : { dimValue: size }));
  return { name, type: { tensorType: { elemType: dataType, shape: { dim } } } };
}

export function createGraph(name: string): Graph {
  const initializer: object[] = [];
  const nodes: object[] = [];
  return {
    constant(tensor) {
      const value = `constant_${initializer.length}`;
      initializer.push({ ...tensor, name: value });
      return value;
    },
    apply(opType, input, ...attributes) {
      const value = `${opType}_${nodes.length}`;
      nodes.push({ opType, input, output: [value], attribute: attributes.map(withType) });
      return value;
    },
    encode(inputs, output, result) {
      const node = [...nodes, { opType: "Identity", input: [result], output: [output.name] }];
      const graph = { name, node, initializer, input: inputs.map(valueInfo), output: [valueInfo(output)] };
      const model = { irVersion: IR_VERSION, opsetImport: [{ version: OPERATOR_SET }], graph };
      return protobuf.parse(SCHEMA).root.lookupType("Model").encode(model).finish();
    },
  };
}

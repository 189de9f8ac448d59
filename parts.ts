import { migrations } from "./migrations/index.js";
import type { Parts } from "./src/app/app.js";
import { tools } from "./tools/index.js";

export const parts: Parts = { tools, migrations };

import { loadModel } from "../applications/saved_models.ts";
import { Encoding } from "../data/encoding.ts";
import { withSource } from "../data/readers/source.ts";
import { readText } from "../data/readers/text_file.ts";
import type { Result } from "../fitting/result.ts";
import { parseSaved } from "../fitting/saving.ts";
import { explain } from "./advice.ts";
import type { Predictor } from "./predictions.ts";

export interface SavedModel {
  readonly model: Result & Predictor;
  /** How its training data was read. */
  readonly encoding: Encoding;
}

/** Opens a file that `--save` wrote, or `JSON.stringify` of a fit. */
export async function openModel(path: string): Promise<SavedModel> {
  const text = [...(await withSource(path, readText)).pieces()].join("");
  try {
    const model = loadModel<Result>(text);
    const { encoding } = parseSaved(text).fit as { encoding: unknown };
    return { model, encoding: Encoding.fromJSON(encoding) };
  } catch (error) {
    const cause = explain(error as Error);
    throw new TypeError(`Cannot use "${path}" as a model, such as --save writes. ${cause}`, {
      cause: error,
    });
  }
}

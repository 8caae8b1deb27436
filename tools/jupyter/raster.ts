import { type Cell, joined } from "./notebook.ts";

/** For a machine without Helvetica or Arial. */
const FONTS = { sansSerifFamily: "DejaVu Sans" };

/**
 * Gives each plot a PNG beside its SVG. Until a reader runs or trusts a notebook, JupyterLab shows
 * no SVG, and the tutorials would open without their pictures.
 */
export async function addRasters(cells: readonly Cell[]): Promise<void> {
  for (const { data } of cells.flatMap(({ outputs = [] }) => outputs)) {
    if (!data?.["image/svg+xml"]) continue;
    const { Resvg } = await import("npm:@resvg/resvg-js@2");
    const picture = new Resvg(joined(data["image/svg+xml"] as string[]), { font: FONTS });
    data["image/png"] = picture.render().asPng().toString("base64");
  }
}

import { type Cell, joined } from "./notebook.ts";

/** resvg sets a serif where Helvetica and Arial are missing, unless it is offered this one. */
const SPARE_FONT = "DejaVu Sans";

/**
 * Gives each plot a PNG beside its SVG. Until a reader runs or trusts a notebook, JupyterLab shows
 * no SVG, and the tutorials would open without their pictures.
 */
export async function addRasters(cells: readonly Cell[]): Promise<void> {
  for (const { data } of cells.flatMap(({ outputs = [] }) => outputs)) {
    if (!data?.["image/svg+xml"]) continue;
    const { Resvg } = await import("npm:@resvg/resvg-js@2");
    const svg = joined(data["image/svg+xml"] as string[]);
    const picture = new Resvg(svg.replace("sans-serif", SPARE_FONT));
    data["image/png"] = picture.render().asPng().toString("base64");
  }
}

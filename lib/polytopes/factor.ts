import type { Bounds } from "./bounds.ts";
import type { Vertices } from "./vertices.ts";

/** The convex combinations of some vertices, or those whose weights keep within `bounds`. */
export interface Factor {
  readonly kind: "simplex" | "ball" | "hull" | "box" | "monotone";
  readonly vertices: Vertices;
  readonly bounds?: Bounds;
  /** The bounds on the coordinates of a box or a monotone sequence. */
  readonly limits?: Bounds;
}

import { addScaled, dot, gather, rescale } from "../common/vectors.ts";
import type { Columns } from "../matrix/columns.ts";
import { multiply } from "../matrix/derived.ts";
import { vertexOf, type Vertices } from "../polytopes/vertices.ts";
import type { Composite, CompositePoint } from "./composite.ts";
import { UNIT } from "./composite_problem.ts";
import { parabolaStep } from "./line_search.ts";
import { largestEigenvalue } from "./linear/smoothness.ts";
import type { Walker } from "./problem.ts";

/** Roughly the nanoseconds for an entry of Q in a product, and for one that is looked up. */
const COST = { streamed: 0.3, lookup: 2 };

/** ½xᵀQx + cᵀx, whose image is x and then Qx. The `roots` of Q's diagonal bound its entries. */
export function quadraticForm(Q: Columns, c: Float64Array, roots: Float64Array): Composite {
  const dimension = c.length;
  const hessian = hessianOf(Q, roots);
  return {
    dimension,
    isQuadratic: true,
    isDefinedEverywhere: true,
    lowerBound: -Infinity,
    absoluteTolerance: 0,
    smoothness: () => largestEigenvalue(dimension, (v) => multiply(Q, v)),
    image(x) {
      const image = new Float64Array(2 * dimension);
      image.set(x);
      image.set(multiply(Q, x), dimension);
      return image;
    },
    at(image) {
      const [x, Qx] = [image.subarray(0, dimension), image.subarray(dimension)];
      const gradient = addScaled(Qx.slice(), 1, c);
      return {
        value: dot(x, Qx) / 2 + dot(c, x),
        gradient: () => gradient.slice(),
        slope: (change) => dot(gradient, change),
        hessian: () => hessian,
        errors(sizes) {
          const spread = dot(roots, sizes);
          const noise = roots.map((root, j) => UNIT * (root * spread + Math.abs(c[j])));
          return { objective: dot(noise, sizes), gradient: noise };
        },
      };
    },
    separable() {
      const column = new Float64Array(dimension);
      const isAlone = (j: number) => Q.read(j, column).every((entry, i) => i === j || entry === 0);
      if (!roots.every((_, j) => isAlone(j))) return undefined;
      return { curvatures: roots.map((_, j) => Q.read(j, column)[j]), slopes: c, entropy: 0 };
    },
    walkerOn: (vertices) => walkerOn(Q, c, vertices),
  };
}

function hessianOf(Q: Columns, roots: Float64Array): ReturnType<CompositePoint["hessian"]> {
  const noShifts = new Float64Array(Q.columns);
  return {
    *gram(which, first) {
      const column = new Float64Array(Q.rows);
      const rows: Float64Array[] = [];
      for (let k = first; k < which.length; k++) {
        rows.push(gather(Q.read(which[k], column), which.subarray(0, k + 1)));
        if (yield) return undefined;
      }
      return rows;
    },
    operator: {
      costs: ({ length }) => ({
        product: COST.streamed * Q.rows * length,
        gram: length * (Q.rows + COST.lookup * length),
      }),
      diagonal: (which) => gather(roots, which).map((root) => root * root),
      times: (which, direction) => gather(Q.combine(which, noShifts, direction), which),
    },
  };
}

/** A slope costs the vertex's nonzeros, and a step one column: Qv, which a hull computes once. */
function walkerOn(
  Q: Columns,
  c: Float64Array,
  vertices: Vertices,
): (which: Int32Array, image: Float64Array) => Walker {
  const known: Float64Array[] = [];
  const productOf = (i: number) =>
    vertices.axis
      ? rescale(Q.read(vertices.axis(i), new Float64Array(Q.rows)), vertices.scale!(i))
      : known[i] ??= multiply(Q, vertexOf(vertices, i));
  return (which, image) => {
    const Qx = image.slice(c.length);
    let square = dot(Qx, image);
    let linear = dot(c, image);
    function curvatureOf(i: number): number {
      const own = vertices.dot(i, productOf(i));
      return Math.max(own - 2 * vertices.dot(i, Qx) + square, 2 * UNIT * (own + square));
    }
    return {
      cost: 4 * c.length,
      slope: (k) => vertices.dot(which[k], Qx) + vertices.dot(which[k], c) - square - linear,
      bestStep: (k, slope, lowest) => parabolaStep(slope, curvatureOf(which[k]), lowest),
      line(k, slope) {
        const curvature = curvatureOf(which[k]);
        return (alpha) => slope + alpha * curvature;
      },
      move(k, alpha) {
        const i = which[k];
        const product = productOf(i);
        const rest = 1 - alpha;
        square = rest * rest * square +
          alpha * (2 * rest * vertices.dot(i, Qx) + alpha * vertices.dot(i, product));
        linear = rest * linear + alpha * vertices.dot(i, c);
        addScaled(rescale(Qx, rest), alpha, product);
      },
    };
  };
}

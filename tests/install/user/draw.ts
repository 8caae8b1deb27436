import { coefficientPlot, plot, readTable } from "@polycd/polycd";
import { fit } from "./solve.ts";

console.log(await coefficientPlot(fit).toSvg());

// Between them, these calls load every dependency of the package.
const table = await readTable(new TextEncoder().encode('dose,"effect, mean"\n1,2\n2,3.5\n'));
const dots = plot((Plot) => ({
  marks: [Plot.dot(table.toRecords(), { x: "dose", y: "effect, mean" })],
}));
console.log((await dots.toSvg()).match(/<circle/g)?.length, "dots");

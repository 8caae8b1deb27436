// deno task bench [name…] [--full]. Without names it runs the first four; "all" runs every one.
import { benchAssess } from "./assess.ts";
import { benchConversion } from "./conversion.ts";
import { benchCoverage } from "./coverage.ts";
import { benchFamilies } from "./families.ts";
import { benchGraphical } from "./graphical.ts";
import { benchIntervals } from "./intervals.ts";
import { benchKde } from "./kde.ts";
import { benchMixture } from "./mixture.ts";
import { benchConformal, benchPanelCoverage } from "./panel_intervals.ts";
import { benchPasses } from "./passes.ts";
import { benchPath } from "./path.ts";
import { benchMandates } from "./mandates.ts";
import { benchPortfolio } from "./portfolio.ts";
import { benchReaders } from "./readers.ts";
import { benchScaling } from "./scaling.ts";
import { benchSelection } from "./selection.ts";
import { benchSize } from "./size.ts";
import { benchSparse } from "./sparse.ts";
import { benchSteps } from "./steps.ts";
import { benchPlacebos, benchUnmix } from "./studies.ts";
import { benchThreads } from "./threads.ts";

const BENCHMARKS: Record<string, (full: boolean) => Promise<void>> = {
  passes: benchPasses,
  path: benchPath,
  sparse: benchSparse,
  kde: benchKde,
  scaling: benchScaling,
  selection: benchSelection,
  threads: benchThreads,
  size: benchSize,
  readers: benchReaders,
  conversion: benchConversion,
  mixture: benchMixture,
  portfolio: benchPortfolio,
  mandates: benchMandates,
  placebos: benchPlacebos,
  conformal: benchConformal,
  "panel-coverage": benchPanelCoverage,
  unmix: benchUnmix,
  graphical: benchGraphical,
  steps: benchSteps,
  families: benchFamilies,
  assess: benchAssess,
  intervals: benchIntervals,
  coverage: benchCoverage,
};

const known = Object.keys(BENCHMARKS);
const asked = Deno.args.filter((word) => word !== "--full");
const names = asked.includes("all") ? known : asked.length > 0 ? asked : known.slice(0, 4);
if (!names.every((name) => known.includes(name))) {
  console.error(`Usage: deno task bench [all | ${known.join(" | ")}]… [--full]`);
  Deno.exit(1);
}
for (const name of names) await BENCHMARKS[name](Deno.args.includes("--full"));

// `assess` on many rows, against the prediction that it includes and against scikit-learn's metrics.
import { assess, lasso, leastSquaresData, logistic, logisticData } from "../mod.ts";
import { printTable, runPeer, seconds } from "./support.ts";

/** What a user of scikit-learn calls for the same numbers and curves, given the predictions. */
const PEER_CALLS = {
  regression: "m.mean_squared_error(y, p), m.mean_absolute_error(y, p), m.r2_score(y, p)",
  classes: "m.accuracy_score(y, p > 0.5), m.confusion_matrix(y, p > 0.5), m.log_loss(y, p), " +
    "m.auc(*m.roc_curve(y, p)[:2]), calibration_curve(y, p, n_bins=10, strategy='quantile')",
};

export async function benchAssess(): Promise<void> {
  const records = [];
  for (const rows of [100_000, 1_000_000]) {
    const shape = { rows, columns: 10, nonzeros: 5 };
    for (const kind of ["regression", "classes"] as const) {
      const { X, y } = kind === "classes" ? logisticData(shape) : leastSquaresData(shape);
      const fit = await (kind === "classes" ? logistic : lasso)(X, y, { radius: 3 });
      const predict = () => "classes" in fit ? fit.predictProbability(X) : fit.predict(X);
      const target = Float64Array.from(
        y,
        (value) => kind === "classes" ? Number(value > 0) : value,
      );
      records.push({
        kind,
        rows,
        predict: await seconds(predict),
        assess: await seconds(() => assess(fit, X, y)),
        "scikit-learn": await peerSeconds(PEER_CALLS[kind], target, predict()),
        "card, kB": Math.round((await assess(fit, X, y).toHtml()).length / 1000),
      });
    }
  }
  printTable("Assessment on synthetic data of 10 columns, in seconds", records);
}

async function peerSeconds(calls: string, y: Float64Array, p: Float64Array) {
  const script = [
    "import timeit, numpy, sklearn.metrics as m",
    "from sklearn.calibration import calibration_curve",
    "y, p = numpy.fromfile('y'), numpy.fromfile('p')",
    `print(min(timeit.repeat(lambda: (${calls}), number=1, repeat=2)))`,
  ];
  return (await runPeer("python3", script.join("\n"), { y, p }))?.[0];
}

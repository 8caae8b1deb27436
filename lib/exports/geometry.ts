export {
  type EnclosingBall,
  enclosingBall,
  type EnclosingBallOptions,
} from "../models/enclosing_ball.ts";
export {
  fullyCorrectiveFrankWolfe,
  type FullyCorrectiveMinimum,
  type FullyCorrectiveOptions,
} from "../models/fully_corrective.ts";
export type { Oracle } from "../objectives/oracle.ts";
export { coreVectorMachine, type CoreVectorOptions } from "../models/core_vector_machine.ts";
export type { CoreVectorFit } from "../models/core_vector_machine/fit.ts";

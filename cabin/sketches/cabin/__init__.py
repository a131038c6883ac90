"""The paper's sketch: BinEm, BinSketch and the estimator Cham."""

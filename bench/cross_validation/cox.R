# Prints the seconds of cv.glmnet for Cox's model at its default threshold, and the
# penalty that it chooses. costs.ts writes the files.
suppressMessages(library(glmnet))
doubles <- function(name) readBin(name, "double", file.size(name) / 8)
size <- doubles("header")[1:2]
X <- if (file.exists("rowIndices")) {
  Matrix::sparseMatrix(
    i = doubles("rowIndices"), p = doubles("columnStarts"), x = doubles("values"),
    dims = size, index1 = FALSE
  )
} else {
  matrix(doubles("values"), size[1])
}
y <- survival::Surv(doubles("y"), doubles("event"))
times <- c()
while (length(times) < 3 && sum(times) < 5) {
  spent <- system.time(cv <- suppressWarnings(cv.glmnet(
    X, y, family = "cox", cox.ties = "efron", standardize = FALSE,
    lambda = doubles("lambdas"), foldid = doubles("folds")
  )))
  times <- c(times, spent[3])
}
cat(min(times), cv$lambda.min)

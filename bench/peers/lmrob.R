# Rscript lmrob.R PROBLEMS COUNT ROWS COLS lmrob|lmrob.fit
# PROBLEMS holds float64 values: for each problem its predictors by rows, and then its responses.
# lmrob.fit is lmrob without the formula and the model frame, which is the quickest way to call it.
suppressMessages(library(robustbase))
args <- commandArgs(trailingOnly = TRUE)
count <- as.integer(args[2])
rows <- as.integer(args[3])
cols <- as.integer(args[4])
source <- file(args[1], "rb")
control <- lmrob.control()
set.seed(1)

fits <- vapply(seq_len(count), function(problem) {
  x <- matrix(readBin(source, "double", rows * cols), rows, cols, byrow = TRUE)
  y <- readBin(source, "double", rows)
  design <- cbind(1, x)
  started <- Sys.time()
  fit <- suppressWarnings(if (args[5] == "lmrob") lmrob(y ~ x) else lmrob.fit(design, y, control))
  c(as.numeric(Sys.time() - started, units = "secs"), fit$scale, coef(fit))
}, numeric(cols + 3))

listed <- function(values) paste0("[", paste(sprintf("%.17g", values), collapse = ","), "]")
coefficients <- apply(fits[-(1:2), , drop = FALSE], 2, listed)
cat(sprintf(
  '{"seconds":%s,"scales":%s,"coefficients":[%s]}\n',
  listed(fits[1, ]), listed(fits[2, ]), paste(coefficients, collapse = ",")
))
